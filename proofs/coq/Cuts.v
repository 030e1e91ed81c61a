(** How the certificate's box lies in a stretched one. New lines go in at the cut of each axis.
    This follows "The bound" under "Families" in docs/reference/certificates.md. *)
From StillLife Require Export Certificate Costs.

(** Where line [z] is after [times] stretches. *)
Definition moved (ax : axis) (times z : Z) : Z := if z <? cut ax then z else z + stretch ax * times.

Definition cut_fits (ax : axis) : bool :=
  (0 <=? stretch ax) && (0 <=? cut ax) && (cut ax <=? side ax).

(** Along an axis that does not stretch, every line counts as both. *)
Definition before_cut (ax : axis) (z : Z) : bool := (stretch ax =? 0) || (z <? cut ax).
Definition after_cut (ax : axis) (z : Z) : bool := (stretch ax =? 0) || (cut ax <=? z).

(** A window that is centred on line [z] lies on one side of the cut. *)
Definition clear_of_cut (ax : axis) (z : Z) : bool := before_cut ax (z + 1) || after_cut ax (z - 1).

Lemma moved_before ax times last z : before_cut ax last = true -> z <= last -> moved ax times z = z.
Proof. unfold before_cut, moved. destruct (Z.ltb_spec z (cut ax)); nia. Qed.

Lemma moved_after ax times first z :
  after_cut ax first = true -> first <= z -> moved ax times z = z + stretch ax * times.
Proof. unfold after_cut, moved. destruct (Z.ltb_spec z (cut ax)); nia. Qed.

Lemma moved_clear ax times z : clear_of_cut ax z = true ->
  moved ax times (z - 1) = moved ax times z - 1 /\ moved ax times (z + 1) = moved ax times z + 1.
Proof.
  intros [Side|Side]%orb_prop;
    [rewrite !(moved_before _ _ _ _ Side) | rewrite !(moved_after _ _ _ _ Side)]; lia.
Qed.

Section OneAxis.
  Variables (ax : axis) (times : Z).
  Hypotheses (Fits : cut_fits ax = true) (Times : 0 <= times).

  Lemma moved_rising y z : y <= z -> moved ax times y <= moved ax times z.
  Proof.
    unfold cut_fits, moved in *. destruct (Z.ltb_spec y (cut ax)), (Z.ltb_spec z (cut ax)); nia.
  Qed.

  Lemma moved_low z : z < 0 -> moved ax times z = z.
  Proof. unfold cut_fits, moved in *. clear Times. destruct (Z.ltb_spec z (cut ax)); lia. Qed.

  Lemma moved_high z : side ax <= z -> moved ax times z = z + stretch ax * times.
  Proof. clear Times. apply moved_after. unfold after_cut, cut_fits in *. lia. Qed.

  Lemma length_after_nonneg : 0 <= length_after ax times.
  Proof. unfold length_after, cut_fits in *. nia. Qed.
End OneAxis.

Definition width (c : certificate) := side (horizontal c).
Definition height (c : certificate) := side (vertical c).

(** The variable of a cell of the certificate's box. *)
Definition variable (c : certificate) (x y : Z) : Z := y * width c + x.

Definition flow (c : certificate) (block : Z) : Z := nth (Z.to_nat block) (flows c) 0.

(** A still life in the box after [times_across] stretches of its width and [times_down] of its
    height. The proofs to come show that none of these beats the bound. *)
Record rival (c : certificate) := Rival {
  times_across : Z; times_down : Z; cells : pattern;
  across_fits : cut_fits (horizontal c) = true; down_fits : cut_fits (vertical c) = true;
  across_nonneg : 0 <= times_across; down_nonneg : 0 <= times_down;
  rival_still : still cells;
  rival_inside :
    inside (length_after (horizontal c) times_across)
        (length_after (vertical c) times_down) cells }.
Arguments times_across {c}. Arguments times_down {c}. Arguments cells {c}.

Section Rival.
  Context {c : certificate} (r : rival c).

  Definition moved_x := moved (horizontal c) (times_across r).
  Definition moved_y := moved (vertical c) (times_down r).

  (** Each variable has the value of the cell to which its own cell has moved. *)
  Definition values (v : Z) : bool := cells r (moved_x (v mod width c)) (moved_y (v / width c)).

  Lemma values_variable x y :
    0 <= x < width c -> values (variable c x y) = cells r (moved_x x) (moved_y y).
  Proof.
    intros Range. unfold values, variable. now destruct (place_of_number _ x y Range) as [-> ->].
  Qed.

  Lemma moved_outside x y :
    ~ (0 <= x < width c /\ 0 <= y < height c) -> cells r (moved_x x) (moved_y y) = false.
  Proof.
    intros Outside. apply (dead_outside _ _ _ _ _ (rival_inside _ r)).
    pose proof (moved_low _ (times_across r) (across_fits _ r) x).
    pose proof (moved_high _ (times_across r) (across_fits _ r) x).
    pose proof (moved_low _ (times_down r) (down_fits _ r) y).
    pose proof (moved_high _ (times_down r) (down_fits _ r) y).
    unfold moved_x, moved_y, length_after, width, height in *. lia.
  Qed.

  Definition cost_at (x y : Z) : Z := cost (scale c) (flow c) (window_at (cells r) x y).

  Lemma cost_at_nonneg x y : 0 <= cost_at x y.
  Proof. apply cost_nonneg, rival_still. Qed.

  Definition moved_rectangle '(Rectangle x0 x1 y0 y1) : rectangle :=
    Rectangle (moved_x x0) (moved_x x1) (moved_y y0) (moved_y y1).

  (** Each window of the stretched box is charged to one window of the certificate's box. Those of
      the new lines are charged to the line before the cut. *)
  Definition charge (x y : Z) : Z :=
    sum_over (moved_rectangle (Rectangle x (x + 1) y (y + 1))) cost_at.

  Lemma charge_nonneg x y : 0 <= charge x y.
  Proof. do 2 (apply sum_nonneg; intros). apply cost_at_nonneg. Qed.

  Lemma sum_charges part : sum_over part charge = sum_over (moved_rectangle part) cost_at.
  Proof.
    destruct part as [x0 x1 y0 y1]. unfold charge, sum_over.
    cbn [moved_rectangle left_x right_x top_y bottom_y].
    rewrite <- (sum_pieces moved_y) by apply (moved_rising _ _ (down_fits _ r) (down_nonneg _ r)).
    apply sum_ext. intros y _. rewrite sum_swap. apply sum_ext. intros.
    apply (sum_pieces moved_x), (moved_rising _ _ (across_fits _ r) (across_nonneg _ r)).
  Qed.

  Lemma charge_clear x y :
    clear_of_cut (horizontal c) x = true -> clear_of_cut (vertical c) y = true ->
    charge x y = cost_at (moved_x x) (moved_y y).
  Proof.
    intros [_ X]%(moved_clear _ (times_across r)) [_ Y]%(moved_clear _ (times_down r)).
    unfold charge, sum_over, moved_rectangle, moved_x, moved_y. cbn [left_x right_x top_y bottom_y].
    now rewrite X, Y, !sum_one.
  Qed.
End Rival.
