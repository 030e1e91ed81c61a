(** The certificate's pattern is a still life, and so is each stretched copy of it.
    This follows "The pattern" under "Families" in docs/reference/certificates.md. *)
From Coq Require Import FMapPositive.
From StillLife Require Export Certificate Costs.

Definition indexed {A} (items : list A) : PositiveMap.t A :=
  fst (fold_left (fun '(made, place) item => (PositiveMap.add place item made, Pos.succ place))
                 items (PositiveMap.empty A, xH)).

Definition item_at {A} (items : PositiveMap.t A) (place : Z) (default : A) : A :=
  match PositiveMap.find (Z.to_pos (place + 1)) items with Some item => item | None => default end.

Definition box (width height : Z) := Rectangle 0 width 0 height.

Definition pattern_of (width height : Z) (packed_rows : list positive) : pattern :=
  let cells := indexed (map (fun row => indexed (unpack row)) packed_rows) in
  fun x y => contains (box width height) x y && item_at (item_at cells y (PositiveMap.empty _)) x
      false.

Lemma pattern_of_inside width height packed : inside width height (pattern_of width height packed).
Proof. intros x y. unfold pattern_of, contains, between. cbn. lia. Qed.

Definition is_still (width height : Z) (p : pattern) : bool :=
  all_over (centres width height) (fun x y => stays (window_at p x y)).

Lemma is_still_sound width height p :
  inside width height p -> is_still width height p = true -> still p.
Proof.
  intros Inside Test x y. destruct (contains (centres width height) x y) eqn:Near.
  - exact (eqb_prop _ _ (all_over_sound _ _ Test x y Near)).
  - unfold contains, between in Near. cbn in Near.
    now rewrite !(dead_outside _ _ _ _ _ Inside) by lia.
Qed.

(** ** Repeating a slab along one axis *)

(** The line of the given pattern that line [z] copies, when the slab is put in [times] more. *)
Fixpoint original (ax : axis) (times : nat) (z : Z) : Z :=
  match times with
  | O => z
  | S fewer => if z <? slab ax + stretch ax then z else original ax fewer (z - stretch ax)
  end.

Definition slab_fits (ax : axis) : bool :=
  (0 <=? slab ax) && (0 <=? stretch ax) && (slab ax + stretch ax <=? side ax).

(** The two lines at the slab's start come again at its end. *)
Definition repeats_along (ax : axis) (line : Z -> bool) : Prop :=
  line (slab ax - 1) = line (slab ax + stretch ax - 1) /\
  line (slab ax) = line (slab ax + stretch ax).

Section OneAxis.
  Variable ax : axis.
  Hypothesis Fits : slab_fits ax = true.

  Let Order : 0 <= slab ax /\ 0 <= stretch ax /\ slab ax + stretch ax <= side ax.
  Proof. unfold slab_fits in Fits. lia. Qed.

  Lemma original_early times : forall z,
    z < slab ax + stretch ax \/ stretch ax = 0 -> original ax times z = z.
  Proof.
    induction times as [|times IH]; intros z Early; [easy|]. cbn.
    destruct (Z.ltb_spec z (slab ax + stretch ax)); [|rewrite IH]; lia.
  Qed.

  Lemma original_next times : forall z,
    original ax times (z + 1) = original ax times z + 1 \/
    original ax times (z + 1) = slab ax /\ original ax times z = slab ax + stretch ax - 1.
  Proof.
    induction times as [|times IH]; intros z; cbn; [lia|].
    destruct (Z.ltb_spec z (slab ax + stretch ax)), (Z.ltb_spec (z + 1) (slab ax + stretch ax));
      try lia.
    - rewrite original_early; lia.
    - replace (z + 1 - stretch ax) with (z - stretch ax + 1) by lia. apply IH.
  Qed.

  Lemma copied_neighbours line times z : repeats_along ax line ->
    line (original ax times (z - 1)) = line (original ax times z - 1) /\
    line (original ax times (z + 1)) = line (original ax times z + 1).
  Proof.
    intros [Before After]. split.
    - destruct (original_next times (z - 1)) as [Next|[Next ->]]; rewrite Z.sub_add in Next;
      rewrite Next.
      + now rewrite Z.add_simpl_r.
      + easy.
    - destruct (original_next times z) as [->|[-> ->]]; now rewrite ?Z.sub_add.
  Qed.

  Lemma original_range times : forall z,
    0 <= original ax times z < side ax -> 0 <= z < length_after ax (Z.of_nat times).
  Proof.
    unfold length_after. induction times as [|times IH]; intros z; cbn [original]; [lia|].
    destruct (Z.ltb_spec z (slab ax + stretch ax)); intros Range; [|apply IH in Range]; nia.
  Qed.

  Lemma sum_original times f :
    sum 0 (length_after ax (Z.of_nat times)) (fun z => f (original ax times z))
    = sum 0 (side ax) f + Z.of_nat times * sum (slab ax) (slab ax + stretch ax) f.
  Proof.
    induction times as [|times IH]; [unfold length_after; cbn; now rewrite Z.mul_0_r, !Z.add_0_r|].
    set (shorter := length_after ax (Z.of_nat times)) in *.
    assert (side ax <= shorter) by (unfold shorter, length_after; nia).
    replace (length_after ax _) with (shorter + stretch ax) by (unfold shorter, length_after; lia).
    rewrite (sum_split 0 (slab ax + stretch ax)), <- (sum_shift (slab ax) shorter) by lia.
    rewrite (sum_split 0 (slab ax) shorter) in IH by lia.
    rewrite (sum_ext 0 (slab ax) _ f) in IH by (intros; rewrite original_early; [easy | lia]).
    rewrite (sum_ext 0 _ _ f) by (intros; rewrite original_early; [easy | lia]).
    rewrite (sum_ext (slab ax) shorter _ (fun z => f (original ax times z))).
    - rewrite (sum_split 0 (slab ax) (slab ax + stretch ax)); lia.
    - intros z ?. cbn [original]. rewrite Z.add_simpl_r.
      destruct (Z.ltb_spec (z + stretch ax) (slab ax + stretch ax)); [lia | easy].
  Qed.
End OneAxis.

(** ** Both axes *)

Definition repeat_test (ax : axis) (line : Z -> bool) : bool :=
  eqb (line (slab ax - 1)) (line (slab ax + stretch ax - 1)) &&
  eqb (line (slab ax)) (line (slab ax + stretch ax)).

Lemma repeat_test_sound ax count (lines : Z -> Z -> bool) :
  (forall i z, ~ 0 <= i < count -> lines i z = false) ->
  all 0 count (fun i => repeat_test ax (lines i)) = true -> forall i, repeats_along ax (lines i).
Proof.
  intros Dead Test i. unfold repeats_along. destruct (between_spec 0 count i) as [Range|].
  - apply (all_sound _ _ _ Test), andb_prop in Range. split; now apply eqb_prop.
  - now rewrite !Dead.
Qed.

Definition live_in (r : rectangle) (p : pattern) : Z :=
  sum_over r (fun x y => if p x y then 1 else 0).

Definition check_pattern (c : certificate) : bool :=
  let (across, down) := (horizontal c, vertical c) in
  let (width, height) := (side across, side down) in
  let p := pattern_of width height (rows c) in
  let (x0, x1) := (slab across, slab across + stretch across) in
  let (y0, y1) := (slab down, slab down + stretch down) in
  slab_fits across && slab_fits down && is_still width height p &&
  all 0 height (fun y => repeat_test across (fun x => p x y)) &&
  all 0 width (fun x => repeat_test down (p x)) &&
  (live_in (box width height) p =? bound c) &&
  (live_in (Rectangle x0 x1 0 height) p =? growth across) &&
  (live_in (Rectangle 0 width y0 y1) p =? growth down) &&
  (live_in (Rectangle x0 x1 y0 y1) p =? tile_growth c).

Theorem check_pattern_sound c a b : check_pattern c = true -> 0 <= a -> 0 <= b ->
  let (width, height) := (length_after (horizontal c) a, length_after (vertical c) b) in
  exists p, still p /\ inside width height p /\ population width height p = claimed c a b.
Proof.
  unfold check_pattern.
  pose proof (pattern_of_inside (side (horizontal c)) (side (vertical c)) (rows c)) as Inside.
  set (p := pattern_of _ _ _) in *. rewrite !andb_true_iff, !Z.eqb_eq.
  intros [[[[[[[[Across Down] Still] Columns] Rows] Live] ColumnSlab] RowSlab] Tile] A B.
  rewrite <- (Z2Nat.id a A), <- (Z2Nat.id b B). generalize (Z.to_nat a) (Z.to_nat b). intros m n.
  apply (is_still_sound _ _ _ Inside) in Still.
  assert (RepeatAcross : forall y, repeats_along (horizontal c) (fun x => p x y)).
  { eapply (repeat_test_sound _ _ (fun y x => p x y)), Columns.
    intros. apply (dead_outside _ _ _ _ _ Inside). lia. }
  assert (RepeatDown : forall x, repeats_along (vertical c) (p x)).
  { eapply repeat_test_sound, Rows. intros. apply (dead_outside _ _ _ _ _ Inside). lia. }
  exists (fun x y => p (original (horizontal c) m x) (original (vertical c) n y)). split; [|split].
  - intros x y.
    pose proof (fun v => copied_neighbours _ Across _ m x (RepeatAcross v)) as Beside.
    pose proof (fun u => copied_neighbours _ Down _ n y (RepeatDown u)) as Above.
    rewrite !(proj1 (Beside _)), !(proj2 (Beside _)), !(proj1 (Above _)), !(proj2 (Above _)).
    apply Still.
  - intros x y Cell%Inside. split; now apply original_range.
  - unfold population, claimed. rewrite <- Live, <- ColumnSlab, <- RowSlab, <- Tile.
    erewrite sum_ext by (intros; apply (sum_original _ Across m (fun x => if p x _ then 1 else 0))).
    rewrite sum_add, sum_scale.
    rewrite !(sum_original _ Down n (fun y => sum _ _ (fun x => if p x y then 1 else 0))).
    unfold live_in, sum_over. cbn [box left_x right_x top_y bottom_y]. lia.
Qed.
