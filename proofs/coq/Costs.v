(** Windows and their costs. Whatever the flows, a pattern's total cost tells its population.
    This follows the section "Costs" of docs/reference/certificates.md. *)
From StillLife Require Export Sums.

(** The nine cells of a window, in reading order. *)
Definition window := list bool.

Definition places_around (x y : Z) : list (Z * Z) :=
  [(x - 1, y - 1); (x, y - 1); (x + 1, y - 1);
   (x - 1, y);     (x, y);     (x + 1, y);
   (x - 1, y + 1); (x, y + 1); (x + 1, y + 1)].

Definition window_at (p : pattern) (x y : Z) : window :=
  map (fun '(u, v) => p u v) (places_around x y).

Definition cells_at (places : list nat) (w : window) := map (fun i => nth i w false) places.
Definition number (bits : list bool) : Z := fold_left (fun n bit => 2 * n + Z.b2z bit) bits 0.
Definition centre (w : window) := nth 4 w false.
Definition left_block w := number (cells_at [0; 1; 3; 4; 6; 7]%nat w).
Definition right_block w := number (cells_at [1; 2; 4; 5; 7; 8]%nat w).
Definition top_block w := number (cells_at [0; 3; 1; 4; 2; 5]%nat w).
Definition bottom_block w := number (cells_at [3; 6; 4; 7; 5; 8]%nat w).

Lemma right_is_left p x y : right_block (window_at p x y) = left_block (window_at p (x + 1) y).
Proof. unfold window_at, places_around. now rewrite Z.add_simpl_r. Qed.

Lemma bottom_is_top p x y : bottom_block (window_at p x y) = top_block (window_at p x (y + 1)).
Proof. unfold window_at, places_around. now rewrite Z.add_simpl_r. Qed.

(** ** Possible windows *)

Fixpoint every_list (length : nat) : list (list bool) :=
  match length with
  | O => [[]]
  | S rest => map (cons false) (every_list rest) ++ map (cons true) (every_list rest)
  end.

Lemma in_every_list bits : In bits (every_list (length bits)).
Proof. induction bits as [|[] bits]; cbn; auto using in_or_app, in_map. Qed.

Definition stays (w : window) : bool :=
  eqb (centre w) (next_state (centre w) (cells_at [0; 1; 2; 3; 5; 6; 7; 8]%nat w)).

(** Keep the windows whose block on one side is the facing block of some window. *)
Definition supported (side facing : window -> Z) (windows : list window) : list window :=
  let blocks := map facing windows in
  filter (fun w => existsb (Z.eqb (side w)) blocks) windows.

Definition narrowed (windows : list window) : list window :=
  supported left_block right_block (supported right_block left_block
    (supported top_block bottom_block (supported bottom_block top_block windows))).

Definition possible : list window := Eval vm_compute in narrowed (filter stays (every_list 9)).

(** For Life, one round gives the largest set that the manual asks for. *)
Example possible_is_settled : narrowed possible = possible.
Proof. now vm_compute. Qed.

Definition has_every_window (p : pattern) (windows : list window) :=
  forall x y, In (window_at p x y) windows.

Lemma supported_sound p side facing windows :
  (forall x y, exists u v, side (window_at p x y) = facing (window_at p u v)) ->
  has_every_window p windows -> has_every_window p (supported side facing windows).
Proof.
  intros Neighbour Has x y. apply filter_In. split; [apply Has|].
  destruct (Neighbour x y) as (u & v & ->). apply existsb_exists.
  eexists. split; [apply in_map, (Has u v) | apply Z.eqb_refl].
Qed.

Theorem possible_sound p : still p -> has_every_window p possible.
Proof.
  intros Still. replace possible with (narrowed (filter stays (every_list 9))) by now vm_compute.
  unfold narrowed. repeat apply supported_sound; intros x y.
  - exists (x - 1), y. now rewrite right_is_left, Z.sub_add.
  - exists (x + 1), y. apply right_is_left.
  - exists x, (y - 1). now rewrite bottom_is_top, Z.sub_add.
  - exists x, (y + 1). apply bottom_is_top.
  - apply filter_In. split; [exact (in_every_list (window_at p x y))|].
    apply eqb_true_iff, Still.
Qed.

Global Opaque possible.

(** ** A table of prices, with one level for each cell of a window *)

Inductive prices := Price (amount : option Z) | Ask (dead live : prices).

Fixpoint tabulate (length : nat) (f : window -> option Z) : prices :=
  match length with
  | O => Price (f [])
  | S rest => Ask (tabulate rest (fun w => f (false :: w))) (tabulate rest (fun w => f (true :: w)))
  end.

Fixpoint price (table : prices) (w : window) : option Z :=
  match table, w with
  | Price amount, _ => amount
  | Ask dead live, cell :: rest => if cell then price live rest else price dead rest
  | Ask _ _, [] => None
  end.

Lemma price_tabulate w : forall f, price (tabulate (length w) f) w = f w.
Proof. induction w as [|[] w IH]; intros; cbn; now rewrite ?IH. Qed.

Lemma dead_outside width height p x y :
  inside width height p -> ~ (0 <= x < width /\ 0 <= y < height) -> p x y = false.
Proof. intros Inside Outside. destruct (p x y) eqn:Live; [apply Inside in Live|]; easy. Qed.

(** The centres of a box's windows: its cells, and the ring round it. *)
Definition centres (width height : Z) := Rectangle (-1) (width + 1) (-1) (height + 1).

Section Flows.
  Variables (scale : Z) (flow : Z -> Z).

  Definition unlifted_cost (w : window) : Z :=
    - scale * Z.b2z (centre w)
    + (flow (right_block w) - flow (left_block w)) + (flow (bottom_block w) - flow (top_block w)).

  Definition lift : Z := fold_right (fun w => Z.max (- unlifted_cost w)) 0 possible.

  Definition cost (w : window) : Z := lift + unlifted_cost w.

  Definition window_prices : prices :=
    let lifted := lift in
    tabulate 9 (fun w => if in_dec (list_eq_dec bool_dec) w possible
                         then Some (lifted + unlifted_cost w) else None).

  Lemma cost_nonneg p x y : still p -> 0 <= cost (window_at p x y).
  Proof.
    intros Still. pose proof (possible_sound p Still x y) as Possible. unfold cost, lift.
    induction possible as [|w rest IH]; [easy|]. cbn [fold_right].
    destruct Possible as [->|Later]; [|specialize (IH Later)]; lia.
  Qed.

  Lemma window_prices_sound p x y :
    still p -> price window_prices (window_at p x y) = Some (cost (window_at p x y)).
  Proof.
    intros Still. unfold window_prices. rewrite (price_tabulate (window_at p x y)).
    destruct in_dec as [|Absent]; [reflexivity|]. now destruct Absent; apply possible_sound.
  Qed.

  (** The flows cancel along each row and each column. *)
  Theorem total_cost width height p :
    0 <= width -> 0 <= height -> inside width height p ->
    sum_over (centres width height) (fun x y => cost (window_at p x y))
    = lift * (width + 2) * (height + 2) - scale * population width height p.
  Proof.
    intros Width Height Inside. pose proof (fun x y => dead_outside _ _ p x y Inside) as Dead.
    set (box := centres width height).
    assert (Lifts : sum_over box (fun _ _ => lift) = lift * (width + 2) * (height + 2)).
    { unfold sum_over. cbn [box centres left_x right_x top_y bottom_y].
      rewrite !sum_constant; lia. }
    assert (Live : sum_over box (fun x y => Z.b2z (centre (window_at p x y)))
                   = population width height p).
    { apply (sum_over_trim (Rectangle 0 width 0 height)); [unfold within; cbn; lia|].
      unfold contains, between. cbn. intros. rewrite Dead; [easy | lia]. }
    assert (Rows : sum_over box (fun x y =>
              flow (right_block (window_at p x y)) - flow (left_block (window_at p x y))) = 0).
    { apply sum_zero. intros y _. erewrite sum_ext by (intros; now rewrite right_is_left).
      rewrite (sum_telescope _ _ (fun x => flow (left_block (window_at p x y)))) by (cbn; lia).
      unfold left_block. cbn -[number Z.add Z.sub]. rewrite !Dead; lia. }
    assert (Columns : sum_over box (fun x y =>
              flow (bottom_block (window_at p x y)) - flow (top_block (window_at p x y))) = 0).
    { unfold sum_over. rewrite sum_swap. apply sum_zero. intros x _.
      erewrite sum_ext by (intros; now rewrite bottom_is_top).
      rewrite (sum_telescope _ _ (fun y => flow (top_block (window_at p x y)))) by (cbn; lia).
      unfold top_block. cbn -[number Z.add Z.sub]. rewrite !Dead; lia. }
    unfold cost, unlifted_cost. rewrite !sum_over_add, sum_over_scale, Lifts, Live, Rows, Columns.
    lia.
  Qed.
End Flows.
