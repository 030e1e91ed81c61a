(** A bridge's links, and lower bounds for the paths along them.
    This follows "Bridges" in docs/reference/certificates.md, for a bridge along one edge.

    An end is a boolean: [false] is end 0, and [true] is end 1. *)
From StillLife Require Export Nodes.

(** The three cells that a link has in one column, from the top. *)
Definition column := (bool * bool * bool)%type.

Definition dead_column : column := (false, false, false).

Definition every_column : list column :=
  list_prod (list_prod [false; true] [false; true]) [false; true].

Definition pair_at (at_end : bool) '((upper, middle, lower) : column) : pair :=
  if at_end then (middle, lower) else (upper, middle).

(** [Extend] holds the links that go on with one column, and then those that go on with others. *)
Inductive links := NoLink | Link (cost : Z) | Extend (next : column) (longer others : links).

(** The cost of the window on three columns, in the order that they are revealed. *)
Definition pricing := column -> column -> column -> option Z.

Section Grow.
  Variables (price_of : column -> option Z)
      (deeper : column -> Z -> list bool -> links * list bool).

  Fixpoint extensions (choices : list column) (splits : list bool) : links * list bool :=
    match choices with
    | [] => (NoLink, splits)
    | next :: rest =>
        match price_of next with
        | None => extensions rest splits
        | Some cost =>
            let '(longer, splits) := deeper next cost splits in
            let '(others, splits) := extensions rest splits in
            (Extend next longer others, splits)
        end
    end.
End Grow.

(** Make the links from one that ends with the columns [before] and [last], and has [depth] more to
    reveal. Return them with the splits that are left. *)
Fixpoint grow (price_of : pricing) (depth : nat) (before last : column) (cost : Z)
              (splits : list bool) : links * list bool :=
  match depth, splits with
  | S rest, true :: splits =>
      extensions (price_of before last)
                 (fun next more => grow price_of rest last next (cost + more)) every_column splits
  | S _, false :: splits | _, splits => (Link cost, splits)
  end.

(** Each link offers its cost, plus the amount of its node at one end, to its other node. *)
Fixpoint send (from : bool) (l : links) (amounts offers : tree) : tree :=
  match l with
  | NoLink => offers
  | Link cost => offer_here (plus (Some cost) (amount_at amounts)) offers
  | Extend next longer others =>
      let source := child amounts (pair_at from next) in
      match amount_at source with
      | None => send from others amounts offers
      | Some _ =>
          let target := pair_at (negb from) next in
          send from others amounts
               (with_child offers target (send from longer source (offers_under offers target)))
      end
  end.

Definition advance (l : links) (from : bool) (amounts : tree) : tree :=
  accept (send from l amounts no_offers).

Definition zero : tree := Leaf (Some 0).

(** The tree that has the nodes of both ends. *)
Definition node_tree (l : links) : tree := send false l zero (send true l zero no_offers).

Section OneRow.
  (** Three rows of a still life, and the cost of the window that each column completes. *)
  Variables (columns : Z -> column) (window_cost : Z -> Z).

  (** The rows extend a link, which costs at most [x]. *)
  Fixpoint covers (l : links) (i x : Z) : Prop :=
    match l with
    | NoLink => False
    | Link cost => cost <= x
    | Extend next longer others => next = columns i /\ covers longer (i + 1) x \/ covers others i x
    end.

  Lemma extensions_cover price_of deeper i x cost :
    price_of (columns i) = Some cost ->
    (forall splits, covers (fst (deeper (columns i) cost splits)) (i + 1) x) ->
    forall choices splits,
    In (columns i) choices -> covers (fst (extensions price_of deeper choices splits)) i x.
  Proof.
    intros Price Deeper. induction choices as [|next rest IH]; intros splits Choice; [easy|].
    cbn [extensions]. destruct Choice as [->|Later].
    - rewrite Price. specialize (Deeper splits).
      destruct (deeper _ _ _), (extensions _ _ _ _). cbn in *. auto.
    - destruct (price_of next); [|auto]. destruct (deeper _ _ _) as [longer unread].
      specialize (IH unread Later). destruct (extensions _ _ _ _). cbn in *. auto.
  Qed.

  Theorem grow_covers price_of :
    (forall i, price_of (columns (i - 2)) (columns (i - 1)) (columns i) = Some (window_cost i)) ->
    (forall i, 0 <= window_cost i) ->
    forall depth i cost splits,
    covers (fst (grow price_of depth (columns (i - 2)) (columns (i - 1)) cost splits)) i
           (cost + sum_from i depth window_cost).
  Proof.
    intros Price Nonneg.
    assert (Rest : forall depth i, 0 <= sum_from i depth window_cost).
    { induction depth; intros; cbn; auto using Z.add_nonneg_nonneg with zarith. }
    induction depth as [|depth IH]; intros i cost splits; [cbn; lia|].
    specialize (Rest (S depth) i). destruct splits as [|[] splits]; cbn [grow fst covers]; try lia.
    apply extensions_cover with (cost := window_cost i); [apply Price| |].
    - intros. cbn [sum_from]. rewrite Z.add_assoc. specialize (IH (i + 1)).
      replace (i + 1 - 2) with (i - 1) in IH by lia. rewrite Z.add_simpl_r in IH. apply IH.
    - destruct (columns i) as [[[] []] []]; cbn; tauto.
  Qed.

  Variables (from : bool) (source target : route).
  Hypothesis Source : forall i, pair_at from (columns i) = source i.
  Hypothesis Target : forall i, pair_at (negb from) (columns i) = target i.

  Lemma send_keeps l x : forall amounts offers i,
    offered target offers i x -> offered target (send from l amounts offers) i x.
  Proof.
    induction l; intros; cbn [send]; auto using offered_here.
    destruct (amount_at _); auto using offered_beside.
  Qed.

  Lemma send_arrives l x y : forall amounts offers i,
    covers l i y -> bounds source amounts i x ->
    offered target (send from l amounts offers) i (x + y).
  Proof.
    induction l as [|cost|next longer Longer others Others]; intros amounts offers i Covers Bounds;
      cbn [send covers] in *; [easy| |].
    - apply offered_here. left. apply bounds_here in Bounds. destruct (amount_at _); cbn in *; lia.
    - destruct Covers as [[-> Covers]|Covers]; [|destruct (amount_at _); auto].
      rewrite Source, Target. apply bounds_child in Bounds.
      pose proof (bounds_here _ _ _ _ Bounds). destruct (amount_at _); [|easy].
      auto using send_keeps, offered_in_child.
  Qed.

  Theorem advance_sound l amounts x y :
    covers l 0 y -> bounds source amounts 0 x -> bounds target (advance l from amounts) 0 (x + y).
  Proof. intros. now apply accept_sound, send_arrives. Qed.
End OneRow.

(** ** The whole way *)

Section Path.
  Variables (step : tree -> tree) (plain periods period gain : Z).

  Definition steps (count : Z) : tree -> tree := Nat.iter (Z.to_nat count) step.

  (** Lower the amounts until one more period, less its gain, lowers nothing. *)
  Fixpoint fixed_point (rounds : nat) (amounts : tree) : option tree :=
    match rounds with
    | O => None
    | S rest =>
        let later := raise (- gain) (steps period amounts) in
        if no_more amounts later then Some amounts
        else fixed_point rest (merge lesser amounts later)
    end.

  (** As many rounds as the manual allows a family. *)
  Definition max_rounds : nat := 1000.

  Definition traverse (amounts : tree) : option tree :=
    option_map (raise (periods * gain)) (fixed_point max_rounds (steps plain amounts)).

  (** After [j] rows a still life is on [node j], and those rows have cost [spent j]. *)
  Variables (node : Z -> route) (spent : Z -> Z).
  Let tracks (amounts : tree) (j offset : Z) := bounds (node j) amounts 0 (offset + spent j).
  Hypothesis Step : forall amounts j offset,
    0 <= j -> tracks amounts j offset -> tracks (step amounts) (j + 1) offset.
  Hypotheses (Plain : 0 <= plain) (Period : 0 <= period).

  Lemma steps_sound amounts j offset : 0 <= j -> tracks amounts j offset ->
    forall count, 0 <= count -> tracks (steps count amounts) (j + count) offset.
  Proof.
    intros ? Tracks. apply range_induction; [now rewrite Z.add_0_r|]. intros count ? IH.
    unfold steps. replace (Z.to_nat (count + 1)) with (S (Z.to_nat count)) by lia.
    rewrite Z.add_assoc. apply Step; [lia | exact IH].
  Qed.

  Lemma fixed_point_sound rounds result offset : forall amounts,
    fixed_point rounds amounts = Some result -> tracks amounts plain offset ->
    forall count, 0 <= count -> tracks result (plain + count * period) (offset - count * gain).
  Proof.
    induction rounds as [|rounds IH]; cbn [fixed_point]; intros amounts Result Tracks; [easy|].
    destruct (no_more _ _) eqn:Settled; [|apply (IH _ Result), bounds_lesser, Tracks].
    injection Result as <-. apply range_induction; [now rewrite Z.add_0_r, Z.sub_0_r|].
    intros count ? Earlier. apply (no_more_sound _ _ _ _ _ Settled).
    replace (plain + (count + 1) * period) with (plain + count * period + period) by lia.
    eapply bounds_weaken; [|apply bounds_raise, steps_sound; [|exact Earlier|]]; nia.
  Qed.

  (** The result holds with any number of [extra] periods, each of which adds the gain. *)
  Theorem traverse_sound amounts result offset extra :
    0 <= periods + extra -> traverse amounts = Some result -> tracks amounts 0 offset ->
    tracks result (plain + (periods + extra) * period) (offset - extra * gain).
  Proof.
    unfold traverse. intros Count Result Tracks.
    revert Result. generalize max_rounds. intros rounds Result.
    destruct (fixed_point _ _) eqn:Fixed; [injection Result as <-|easy].
    pose proof (steps_sound _ _ _ (Z.le_refl 0) Tracks plain Plain) as AfterPlain.
    pose proof (fixed_point_sound _ _ _ _ Fixed AfterPlain _ Count) as AfterAll.
    apply (bounds_raise _ (periods * gain)) in AfterAll.
    eapply bounds_weaken; [|exact AfterAll]. lia.
  Qed.
End Path.

(** Proofs should never unfold a thousand rounds. *)
Global Opaque traverse.
