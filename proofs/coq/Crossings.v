(** The step [cross], which moves costs from a table into a bridge, and out of its other end.
    The numbers are those of the list under "Bridges" in docs/reference/certificates.md. *)
From StillLife Require Export Links.

(** What never changes in a bridge. Each function takes an end first. *)
Record span := Span {
  way_across : bool -> tree -> option tree;  (** from amounts at that end to those at the other *)
  end_variables : bool -> list (Z * Z);      (** a pair for each column *)
  nodes : tree }.

Record bridge := Bridge { span_of : span; owed : bool -> tree }.

Fixpoint value_in (known : key) (variable : Z) : option bool :=
  match known with
  | [] => None
  | (v, bit) :: rest => if v =? variable then Some bit else value_in rest variable
  end.

(** The deepest node whose cells are all variables of a row. *)
Fixpoint deepest (shape : tree) (variables : list (Z * Z)) (known : key) : list pair :=
  match variables, shape with
  | (u, v) :: rest, Fork _ _ _ _ _ =>
      match value_in known u, value_in known v with
      | Some upper, Some lower => (upper, lower) :: deepest (child shape (upper, lower)) rest known
      | _, _ => []
      end
  | _, _ => []
  end.

Definition address (s : span) (at_end : bool) : key -> list pair :=
  deepest (nodes s) (end_variables s at_end).

(** Let each row offer an amount, or none, to its node. *)
Definition offers_of (node_of : key -> list pair) (amount : key -> Z -> option Z) (t : table) :=
  fold_right (fun '(known, cost) offers =>
                match amount known cost with
                | Some x => offer (node_of known) x offers
                | None => offers
                end) no_offers (rows_of t [] []).

(** 1. The least cost at each node leaves the table. Return the table, and those costs. *)
Definition enter (node_of : key -> list pair) (t : table) : table * tree :=
  let least := offers_of node_of (fun _ cost => Some cost) t in
  let taken known cost :=
    match offer_at least (node_of known) with
    | Some x => Z.max 0 (Z.min x cost)
    | None => Z.max 0 cost
    end in
  (map_rows (fun known cost => Row (cost - taken known cost)) t [], accept least).

(** 3. Each row that stays within the limit takes its node's amount, if that is positive.
    Return the table, and what the bridge has lost. *)
Definition leave (limit : Z) (node_of : key -> list pair) (amounts : tree) (t : table) :=
  let taken known cost :=
    match amount_under amounts (node_of known) with
    | Some x => if cost + x <=? limit then Some (Z.max 0 x) else None
    | None => None
    end in
  (map_rows (fun known cost =>
               match taken known cost with Some x => Row (cost + x) | None => NoRow end) t [],
   accept (offers_of node_of (fun known cost => option_map Z.opp (taken known cost)) t)).

Definition cross (limit : Z) (b : bridge) (from : bool) (source target : table)
    : option (table * bridge * table) :=
  let s := span_of b in
  let '(source, entered) := enter (address s from) source in
  let here := merge plus (owed b from) entered in
  match way_across s from here with  (* 2 *)
  | None => None
  | Some arrived =>
      let total := merge plus arrived (owed b (negb from)) in
      let '(target, lost) := leave limit (address s (negb from)) total target in
      let there := merge plus (owed b (negb from)) lost in
      Some (source, Bridge s (fun at_end => if eqb at_end from then here else there), target)
  end.

Section Soundness.
  Variable value : Z -> bool.

  Fixpoint spells (own : route) (variables : list (Z * Z)) (i : Z) : Prop :=
    match variables with
    | [] => True
    | (u, v) :: rest => (value u, value v) = own i /\ spells own rest (i + 1)
    end.

  (** The pattern is on [own e] at each end [e], and the way between them costs it [way]. *)
  Definition follows (s : span) (own : bool -> route) (way : Z) : Prop :=
    (forall e, spells (own e) (end_variables s e) 0) /\
    (forall e amounts arrived x, way_across s e amounts = Some arrived ->
       bounds (own e) amounts 0 x -> bounds (own (negb e)) arrived 0 (x + way)).

  (** With what is owed at both ends, the bridge costs the pattern at most [budget]. *)
  Definition bridge_fits (b : bridge) (budget : Z) : Prop :=
    0 <= budget /\
    exists own way debt, follows (span_of b) own way /\
      (forall e, bounds (own e) (owed b e) 0 (debt e)) /\ way + debt false + debt true <= budget.

  Lemma value_in_sound known v bit :
    true_key value known -> value_in known v = Some bit -> value v = bit.
  Proof.
    intros Known Found. apply Known. clear Known. induction known as [|[u b] rest IH]; [easy|].
    cbn in *. destruct (Z.eqb_spec u v); [left; congruence | auto].
  Qed.

  Lemma deepest_on_route own known variables : true_key value known -> forall shape i,
    spells own variables i -> on_route own (deepest shape variables known) i.
  Proof.
    intros Known. induction variables as [|[u v] rest IH]; intros shape i Spells; [easy|].
    destruct Spells as [Here Rest], shape; [easy|]. cbn [deepest].
    destruct (value_in known u) eqn:U; [|easy]. destruct (value_in known v) eqn:V; [|easy].
    apply (value_in_sound _ _ _ Known) in U, V. subst. split; auto.
  Qed.

  Section OneEnd.
    Variables (own : route) (node_of : key -> list pair).
    Hypothesis OnRoute : forall known, true_key value known -> on_route own (node_of known) 0.

    Lemma offers_of_sound amount t known cost x :
      true_key value known -> In (known, cost) (rows_of t [] []) -> at_most (amount known cost) x ->
      offered own (offers_of node_of amount t) 0 x.
    Proof.
      intros Known Row Amount. unfold offers_of.
      induction (rows_of t [] []) as [|[k c] rest IH]; [easy|]. cbn [fold_right].
      destruct Row as [[= -> ->]|Later].
      - destruct (amount known cost); [|easy]. auto using offer_arrives.
      - destruct (amount k c); auto using offer_keeps.
    Qed.

    Lemma enter_sound t x : fits value t x ->
      exists moved, 0 <= moved /\ fits value (fst (enter node_of t)) (x - moved) /\
                    bounds own (snd (enter node_of t)) 0 moved.
    Proof.
      unfold fits. intros [Cost Nonneg]. destruct (row_cost value t) as [cost|] eqn:Own; [|easy].
      destruct (own_row value t cost Own []) as (known & Known & Rows & Map); [easy|].
      cbn [enter fst snd]. rewrite Map. cbn [row_cost at_most] in *.
      set (least := offers_of _ _ _).
      assert (Whole : forall y, cost <= y -> offered own least 0 y).
      { intros. now apply offers_of_sound with (known := known) (cost := cost). }
      destruct (offer_at least (node_of known)) as [m|] eqn:Offer;
        [exists (Z.max 0 (Z.min m cost)) | exists (Z.max 0 cost)];
        repeat split; try lia; apply accept_sound; [|apply Whole; lia].
      destruct (Z.le_ge_cases cost m); [apply Whole; lia|].
      apply (offer_at_sound _ (node_of known)); [auto|]. rewrite Offer. cbn. lia.
    Qed.

    Lemma leave_sound limit amounts t y total :
      fits value t y -> bounds own amounts 0 total -> 0 <= total -> y + total <= limit ->
      exists moved, moved <= total /\
      fits value (fst (leave limit node_of amounts t)) (y + moved) /\
                    bounds own (snd (leave limit node_of amounts t)) 0 (- moved).
    Proof.
      unfold fits. intros [Cost Nonneg] Bounds Total Limit.
      destruct (row_cost value t) as [cost|] eqn:Own; [|easy].
      destruct (own_row value t cost Own []) as (known & Known & Rows & Map); [easy|].
      apply (bounds_under _ _ _ _ _ (OnRoute _ Known)) in Bounds.
      destruct (amount_under amounts (node_of known)) as [m|] eqn:Amount; [|easy].
      cbn [at_most] in *. assert (Kept : cost + m <=? limit = true) by lia.
      exists (Z.max 0 m). cbn [leave fst snd]. rewrite Map, Amount, Kept. cbn [row_cost at_most].
      repeat split; try lia. apply accept_sound.
      apply offers_of_sound with (known := known) (cost := cost); auto.
      rewrite Amount, Kept. cbn. lia.
    Qed.
  End OneEnd.

  (** The three costs still add up to the same, and none is negative. *)
  Theorem cross_sound limit b from source target source' b' target' x y z :
    cross limit b from source target = Some (source', b', target') ->
    fits value source x -> bridge_fits b z -> fits value target y -> x + z + y <= limit ->
    exists entered released,
      fits value source' (x - entered) /\ bridge_fits b' (z + entered - released) /\
      fits value target' (y + released).
  Proof.
    unfold cross.
    intros Result Source (Nonneg & own & way & debt & Follows & Owed & Budget) Target Limit.
    pose proof Follows as [Spells Across].
    assert (OnRoute : forall e known, true_key value known ->
                      on_route (own e) (address (span_of b) e known) 0).
    { intros. now apply deepest_on_route. }
    destruct (enter_sound _ _ (OnRoute from) _ _ Source) as (entered & ? & Source' & Entered).
    destruct (enter _ source) as [new_source amounts]. cbn [fst snd] in *.
    pose proof (bounds_sum _ _ _ _ _ _ (Owed from) Entered) as Here.
    destruct (way_across _ _ _) as [arrived|] eqn:Arrived; [|easy].
    pose proof (bounds_sum _ _ _ _ _ _ (Across _ _ _ _ Arrived Here) (Owed (negb from))) as Total.
    apply bounds_weaken with (y := z + entered) in Total; [|destruct from; cbn; lia].
    pose proof (fits_nonneg _ _ _ Source').
    destruct (leave_sound _ _ (OnRoute (negb from)) limit _ _ _ _ Target Total)
      as (released & ? & Target' & Lost); try lia.
    destruct (leave _ _ _ target) as [new_target lost]. cbn [fst snd] in *.
    pose proof (bounds_sum _ _ _ _ _ _ (Owed (negb from)) Lost) as There.
    injection Result as <- <- <-. exists entered, released. split; [easy|]. split; [|easy].
    split; [lia|].
    exists own, way, (fun e =>
        if eqb e from then debt from + entered else debt (negb from) + - released).
    split; [exact Follows|]. split; [intros []|]; destruct from; cbn in *; easy || lia.
  Qed.
End Soundness.
