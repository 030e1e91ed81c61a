(** The tree of a bridge's nodes, with an amount at each.
    This follows the section "Bridges" of docs/reference/certificates.md.

    Two rows of a pattern are a [route] through such a tree: a pair of cells for each column. *)
From StillLife Require Export Tables.

Definition pair := (bool * bool)%type.
Definition route := Z -> pair.

Inductive tree := Leaf (amount : option Z) | Fork (amount : option Z) (t00 t01 t10 t11 : tree).

Definition amount_at (t : tree) : option Z := match t with Leaf a | Fork a _ _ _ _ => a end.

(** A leaf stands for everything under it, so it is its own child. *)
Definition child (t : tree) (p : pair) : tree :=
  match t with
  | Leaf _ => t
  | Fork _ t00 t01 t10 t11 =>
      match p with
      | (false, false) => t00 | (false, true) => t01 | (true, false) => t10 | (true, true) => t11
      end
  end.

(** An inner node has the least of the amounts below it. *)
Definition fork (t00 t01 t10 t11 : tree) : tree :=
  Fork (lesser (lesser (amount_at t00) (amount_at t01)) (lesser (amount_at t10) (amount_at t11)))
       t00 t01 t10 t11.

Definition plus (a b : option Z) : option Z :=
  match a, b with Some x, Some y => Some (x + y) | _, _ => None end.

Fixpoint map_leaves (f : option Z -> option Z) (t : tree) : tree :=
  match t with
  | Leaf a => Leaf (f a)
  | Fork _ t00 t01 t10 t11 =>
      fork (map_leaves f t00) (map_leaves f t01) (map_leaves f t10) (map_leaves f t11)
  end.

Fixpoint merge (f : option Z -> option Z -> option Z) (t u : tree) : tree :=
  match t with
  | Leaf a => map_leaves (f a) u
  | Fork _ t00 t01 t10 t11 =>
      fork (merge f t00 (child u (false, false))) (merge f t01 (child u (false, true)))
           (merge f t10 (child u (true, false))) (merge f t11 (child u (true, true)))
  end.

Definition raise (amount : Z) (t : tree) : tree := merge plus (Leaf (Some amount)) t.

Definition amount_no_more (a b : option Z) : bool :=
  match a, b with Some x, Some y => x <=? y | _, None => true | None, _ => false end.

Fixpoint no_more (t u : tree) : bool :=
  amount_no_more (amount_at t) (amount_at u) &&
  match t with
  | Leaf _ => true
  | Fork _ t00 t01 t10 t11 =>
      no_more t00 (child u (false, false)) && no_more t01 (child u (false, true)) &&
      no_more t10 (child u (true, false)) && no_more t11 (child u (true, true))
  end.

(** An address is the first pairs of a route. *)
Definition amount_under (t : tree) (address : list pair) : option Z :=
  amount_at (fold_left child address t).

(** ** Offers

    In a tree of offers, the amount at a node is offered to all the leaves at or under it. *)

Definition no_offers : tree := Leaf None.

Definition offer_here (amount : option Z) (t : tree) : tree :=
  match t with
  | Leaf a => Leaf (lesser amount a)
  | Fork a t00 t01 t10 t11 => Fork (lesser amount a) t00 t01 t10 t11
  end.

Definition offers_under (t : tree) (p : pair) : tree :=
  match t with Leaf _ => no_offers | _ => child t p end.

Definition with_child (t : tree) (p : pair) (new : tree) : tree :=
  let rebuild a t00 t01 t10 t11 :=
    match p with
    | (false, false) => Fork a new t01 t10 t11 | (false, true) => Fork a t00 new t10 t11
    | (true, false) => Fork a t00 t01 new t11 | (true, true) => Fork a t00 t01 t10 new
    end in
  match t with
  | Leaf a => rebuild a no_offers no_offers no_offers no_offers
  | Fork a t00 t01 t10 t11 => rebuild a t00 t01 t10 t11
  end.

Fixpoint offer (address : list pair) (amount : Z) (t : tree) : tree :=
  match address with
  | [] => offer_here (Some amount) t
  | p :: rest => with_child t p (offer rest amount (offers_under t p))
  end.

Fixpoint offer_at (t : tree) (address : list pair) : option Z :=
  match address with [] => amount_at t | p :: rest => offer_at (offers_under t p) rest end.

(** Each leaf takes the least offer at or above it. *)
Fixpoint accept_from (above : option Z) (t : tree) : tree :=
  match t with
  | Leaf a => Leaf (lesser a above)
  | Fork a t00 t01 t10 t11 =>
      let best := lesser a above in
      fork (accept_from best t00) (accept_from best t01)
           (accept_from best t10) (accept_from best t11)
  end.

Definition accept : tree -> tree := accept_from None.

Section Route.
  Variable own : route.

  (** Every amount along the route, from column [i] on, is a lower bound for [x]. *)
  Fixpoint bounds (t : tree) (i x : Z) : Prop :=
    at_most (amount_at t) x /\
    match t with
    | Leaf _ => True
    | Fork _ t00 t01 t10 t11 =>
        match own i with
        | (false, false) => bounds t00 (i + 1) x | (false, true) => bounds t01 (i + 1) x
        | (true, false) => bounds t10 (i + 1) x | (true, true) => bounds t11 (i + 1) x
        end
    end.

  (** Some amount along the route is. *)
  Fixpoint offered (t : tree) (i x : Z) : Prop :=
    at_most (amount_at t) x \/
    match t with
    | Leaf _ => False
    | Fork _ t00 t01 t10 t11 =>
        match own i with
        | (false, false) => offered t00 (i + 1) x | (false, true) => offered t01 (i + 1) x
        | (true, false) => offered t10 (i + 1) x | (true, true) => offered t11 (i + 1) x
        end
    end.

  Fixpoint on_route (address : list pair) (i : Z) : Prop :=
    match address with [] => True | p :: rest => p = own i /\ on_route rest (i + 1) end.

  Lemma bounds_here t i x : bounds t i x -> at_most (amount_at t) x.
  Proof. destruct t; now intros []. Qed.

  Lemma bounds_child t i x : bounds t i x -> bounds (child t (own i)) (i + 1) x.
  Proof. destruct t; cbn; [easy|]. now destruct (own i) as [[] []]. Qed.

  Lemma bounds_under address : forall t i x,
    on_route address i -> bounds t i x -> at_most (amount_under t address) x.
  Proof.
    induction address as [|p rest IH]; intros t i x; [intros _; apply bounds_here|].
    intros [-> Rest] Bounds. exact (IH _ _ _ Rest (bounds_child _ _ _ Bounds)).
  Qed.

  Lemma bounds_weaken t x y : x <= y -> forall i, bounds t i x -> bounds t i y.
  Proof.
    intros Less. assert (forall a, at_most a x -> at_most a y) by (intros [|]; cbn; lia).
    induction t; intros i; cbn; destruct (own i) as [[] []]; intuition.
  Qed.

  Lemma bounds_fork t00 t01 t10 t11 i x :
    bounds (child (Fork None t00 t01 t10 t11) (own i)) (i + 1) x ->
    bounds (fork t00 t01 t10 t11) i x.
  Proof.
    intros Child. pose proof (bounds_here _ _ _ Child) as Here. cbn in *.
    rewrite !at_most_lesser. destruct (own i) as [[] []]; tauto.
  Qed.

  Lemma bounds_map f x y : (forall a, at_most a x -> at_most (f a) y) ->
    forall t i, bounds t i x -> bounds (map_leaves f t) i y.
  Proof.
    intros Step. induction t; intros i [Here Below]; [cbn; auto|].
    apply bounds_fork. destruct (own i) as [[] []]; cbn; auto.
  Qed.

  Lemma bounds_sum t : forall u i x y,
    bounds t i x -> bounds u i y -> bounds (merge plus t u) i (x + y).
  Proof.
    induction t as [a|]; intros u i x y [Here Below] Other.
    - apply (bounds_map _ y); [|exact Other]. intros [|]; destruct a; cbn in *; lia.
    - apply bounds_fork. apply bounds_child in Other. destruct (own i) as [[] []]; cbn; auto.
  Qed.

  Lemma bounds_raise amount t i x : bounds t i x -> bounds (raise amount t) i (amount + x).
  Proof. apply bounds_sum. cbn. lia. Qed.

  Lemma bounds_lesser t : forall u i x, bounds t i x -> bounds (merge lesser t u) i x.
  Proof.
    induction t as [a|]; intros u i x [Here Below].
    - clear Below. revert i. induction u; intros i; [cbn; rewrite at_most_lesser; auto|].
      apply bounds_fork. now destruct (own i) as [[] []]; cbn [child merge] in *.
    - apply bounds_fork. destruct (own i) as [[] []]; cbn; auto.
  Qed.

  Lemma no_more_sound t : forall u i x, no_more t u = true -> bounds u i x -> bounds t i x.
  Proof.
    assert (Amounts : forall a b x, amount_no_more a b = true -> at_most b x -> at_most a x).
    { intros [|] [|]; cbn; lia. }
    induction t; intros u i x Test Bounds; cbn [no_more bounds] in *;
      rewrite !andb_true_iff in Test; (split; [eapply Amounts, bounds_here, Bounds; apply Test|]).
    - exact I.
    - apply bounds_child in Bounds. destruct (own i) as [[] []]; intuition eauto.
  Qed.

  Lemma offered_cases t i x :
    offered t i x <-> at_most (amount_at t) x \/ offered (offers_under t (own i)) (i + 1) x.
  Proof. destruct t; cbn; [|destruct (own i) as [[] []]]; tauto. Qed.

  Lemma offered_here amount t i x :
    at_most amount x \/ offered t i x -> offered (offer_here amount t) i x.
  Proof. destruct t; cbn; rewrite at_most_lesser; tauto. Qed.

  Lemma offered_in_child t new i x :
    offered new (i + 1) x -> offered (with_child t (own i) new) i x.
  Proof. rewrite (offered_cases _ i). destruct t, (own i) as [[] []]; auto. Qed.

  Lemma offered_beside t p new i x :
    (offered (offers_under t p) (i + 1) x -> offered new (i + 1) x) ->
    offered t i x -> offered (with_child t p new) i x.
  Proof.
    rewrite !(offered_cases _ i). destruct t, p as [[] []], (own i) as [[] []]; cbn; tauto.
  Qed.

  Lemma offer_keeps address amount : forall t i x,
    offered t i x -> offered (offer address amount t) i x.
  Proof. induction address; intros; cbn; auto using offered_here, offered_beside. Qed.

  Lemma offer_arrives address amount : forall t i x,
    on_route address i -> amount <= x -> offered (offer address amount t) i x.
  Proof.
    induction address as [|p rest IH]; intros t i x Route Less; cbn.
    - apply offered_here. now left.
    - destruct Route as [-> Rest]. auto using offered_in_child.
  Qed.

  Lemma offer_at_sound address : forall t i x,
    on_route address i -> at_most (offer_at t address) x -> offered t i x.
  Proof.
    induction address as [|p rest IH]; intros t i x Route Offer; apply offered_cases; [now left|].
    destruct Route as [-> Rest]. auto.
  Qed.

  Lemma accept_from_sound t : forall above i x,
    offered t i x \/ at_most above x -> bounds (accept_from above t) i x.
  Proof.
    induction t as [a|a t00 A t01 B t10 C t11 D]; intros above i x Offer.
    - cbn in *. rewrite at_most_lesser. tauto.
    - apply bounds_fork. cbn in Offer.
      destruct (own i) as [[] []]; [apply D|apply C|apply B|apply A]; rewrite at_most_lesser; tauto.
  Qed.

  Lemma accept_sound t x : offered t 0 x -> bounds (accept t) 0 x.
  Proof. intros. apply accept_from_sound. now left. Qed.
End Route.
