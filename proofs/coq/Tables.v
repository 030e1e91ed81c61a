(** Tables, and the steps [join], [pass] and [half] on them.
    This follows the section "Steps" of docs/reference/certificates.md.

    A table is a decision tree whose variables rise along each path. That order, and the choice of
    which variables to drop, decide how fast and how strong a step is, but no proof uses them. *)
From StillLife Require Export Costs.

Inductive table := NoRow | Row (cost : Z) | Test (variable : Z) (dead live : table).

Definition test (variable : Z) (dead live : table) : table :=
  match dead, live with NoRow, NoRow => NoRow | _, _ => Test variable dead live end.

Section Combine.
  (** [both] combines two rows that agree. A row with no partner stays if [keep_single]. *)
  Variables (keep_single : bool) (both : Z -> Z -> table).

  Fixpoint combine (a : table) : table -> table :=
    fix with_a b :=
      match a, b with
      | NoRow, _ => if keep_single then b else NoRow
      | _, NoRow => if keep_single then a else NoRow
      | Row x, Row y => both x y
      | Row _, Test w b0 b1 => test w (with_a b0) (with_a b1)
      | Test v a0 a1, Row _ => test v (combine a0 b) (combine a1 b)
      | Test v a0 a1, Test w b0 b1 =>
          match v ?= w with
          | Eq => test v (combine a0 b0) (combine a1 b1)
          | Lt => test v (combine a0 b) (combine a1 b)
          | Gt => test w (with_a b0) (with_a b1)
          end
      end.
End Combine.

Definition cheaper : table -> table -> table := combine true (fun x y => Row (Z.min x y)).

(** Drop the variables of a rising list. Of the rows that become equal, the cheapest stays. *)
Fixpoint drop (variables : list Z) (t : table) {struct t} : table :=
  match t with
  | Test v dead live =>
      (fix search variables :=
         match variables with
         | [] => t
         | first :: rest =>
             match first ?= v with
             | Lt => search rest
             | Eq => cheaper (drop rest dead) (drop rest live)
             | Gt => test v (drop variables dead) (drop variables live)
             end
         end) variables
  | _ => t
  end.

(** An amount is a number, or [None] for infinity. *)
Definition lesser (a b : option Z) : option Z :=
  match a, b with
  | Some x, Some y => if x <=? y then a else b
  | None, _ => b
  | _, None => a
  end.

Definition at_most (amount : option Z) (budget : Z) : Prop :=
  match amount with Some x => x <= budget | None => False end.

Lemma at_most_lesser a b budget :
  at_most (lesser a b) budget <-> at_most a budget \/ at_most b budget.
Proof. destruct a as [x|], b as [y|]; cbn; try destruct (Z.leb_spec x y); cbn; lia. Qed.

Fixpoint least_cost (t : table) : option Z :=
  match t with
  | NoRow => None
  | Row cost => Some cost
  | Test _ dead live => lesser (least_cost dead) (least_cost live)
  end.

Definition subtract (t : table) (amount : Z) : table :=
  if amount =? 0 then t else combine false (fun x y => Row (x - y)) t (Row amount).

Definition join (limit : Z) (dropped : list Z) (a b : table) : table :=
  let pair x y := let cost := x + y in if cost <=? limit then Row cost else NoRow in
  drop dropped (combine false pair a b).

Definition share (halved : bool) (amount : Z) : Z :=
  Z.max 0 (if halved then Z.div2 amount else amount).

(** [unshared] has the variables of [a] that [b] lacks. The result is the new [a] and [b]. *)
Definition pass (limit : Z) (halved : bool) (unshared : list Z) (a b : table) : table * table :=
  let least := drop unshared a in
  (combine false (fun x m => Row (x - share halved m)) a least,
   combine false (fun y m => if y + m <=? limit then Row (y + share halved m) else NoRow) b least).

(** The table of a window, given a variable for each cell, or [None] for one outside the box. *)
Fixpoint window_table (costs : prices) (cells : list (option Z)) : table :=
  match costs, cells with
  | Price (Some cost), _ => Row cost
  | Ask dead live, Some v :: rest => test v (window_table dead rest) (window_table live rest)
  | Ask dead _, None :: rest => window_table dead rest
  | _, _ => NoRow
  end.

(** Crossings take a table row by row. A key has the values of a row's variables. *)
Definition key := list (Z * bool).

Fixpoint rows_of (t : table) (known : key) (others : list (key * Z)) : list (key * Z) :=
  match t with
  | NoRow => others
  | Row cost => (known, cost) :: others
  | Test v dead live =>
      rows_of dead ((v, false) :: known) (rows_of live ((v, true) :: known) others)
  end.

Fixpoint map_rows (f : key -> Z -> table) (t : table) (known : key) : table :=
  match t with
  | NoRow => NoRow
  | Row cost => f known cost
  | Test v dead live =>
      test v (map_rows f dead ((v, false) :: known)) (map_rows f live ((v, true) :: known))
  end.

Section Soundness.
  (** The values of the variables in a pattern that beats the bound. *)
  Variable value : Z -> bool.

  Fixpoint row_cost (t : table) : option Z :=
    match t with
    | NoRow => None
    | Row cost => Some cost
    | Test v dead live => if value v then row_cost live else row_cost dead
    end.

  (** The pattern has a row in the table, which costs at most [budget]. *)
  Definition fits (t : table) (budget : Z) : Prop := at_most (row_cost t) budget /\ 0 <= budget.

  Lemma fits_nonneg t budget : fits t budget -> 0 <= budget.
  Proof. now intros []. Qed.

  Lemma row_cost_test v dead live :
    row_cost (test v dead live) = if value v then row_cost live else row_cost dead.
  Proof. destruct dead, live; cbn; now destruct (value v). Qed.

  Lemma row_cost_combine keep both a : forall b,
    row_cost (combine keep both a b) =
    match row_cost a, row_cost b with
    | Some x, Some y => row_cost (both x y)
    | None, single | single, None => if keep then single else None
    end.
  Proof.
    induction a as [|x|v a0 A0 a1 A1]; induction b as [|y|w b0 B0 b1 B1]; try now destruct keep.
    - cbn [combine] in *. rewrite row_cost_test, B0, B1. cbn. now destruct (value w).
    - destruct keep; cbn; now destruct (if value v then _ else _).
    - cbn [combine]. rewrite row_cost_test, A0, A1. cbn. now destruct (value v).
    - cbn [combine] in *.
      destruct (Z.compare_spec v w) as [->| |]; rewrite row_cost_test, ?A0, ?A1, ?B0, ?B1;
        cbn; destruct (value w); now try destruct (value v).
  Qed.

  Lemma fits_cheaper a b budget : fits a budget \/ fits b budget -> fits (cheaper a b) budget.
  Proof.
    unfold fits, cheaper, at_most. rewrite row_cost_combine.
    destruct (row_cost a), (row_cost b); cbn; lia.
  Qed.

  Lemma fits_drop t budget : fits t budget -> forall variables, fits (drop variables t) budget.
  Proof.
    induction t as [| |v dead Dead live Live]; intros Fits variables; try exact Fits.
    induction variables as [|first rest IH]; [exact Fits|]. cbn [drop].
    unfold fits in Fits. cbn [row_cost] in Fits. destruct (first ?= v); [|exact IH|].
    - apply fits_cheaper. destruct (value v); auto.
    - unfold fits. rewrite row_cost_test. destruct (value v); [now apply Live | now apply Dead].
  Qed.

  Lemma least_cost_sound t budget : at_most (row_cost t) budget -> at_most (least_cost t) budget.
  Proof.
    induction t as [| |v dead Dead live Live]; cbn; auto.
    rewrite at_most_lesser. destruct (value v); auto.
  Qed.

  Lemma subtract_sound t budget amount :
    fits t budget -> amount <= budget -> fits (subtract t amount) (budget - amount).
  Proof.
    unfold fits, subtract. destruct (Z.eqb_spec amount 0); [|rewrite row_cost_combine];
      destruct (row_cost t); cbn; lia.
  Qed.

  (** The pattern's two rows are a pair within the limit, and what replaces them is no dearer. *)
  Theorem join_sound limit dropped a b x y :
    fits a x -> fits b y -> x + y <= limit -> fits (join limit dropped a b) (x + y).
  Proof.
    intros A B Limit. apply fits_drop. unfold fits in *. rewrite row_cost_combine.
    destruct (row_cost a) as [u|], (row_cost b) as [v|]; try easy.
    cbn in *. destruct (Z.leb_spec (u + v) limit); cbn; lia.
  Qed.

  Lemma share_range halved amount : 0 <= share halved amount <= Z.max 0 amount.
  Proof. unfold share. pose proof (Z.div2_odd amount). destruct halved; lia. Qed.

  (** The same amount leaves the pattern's row of [a] and reaches its row of [b]. *)
  Theorem pass_sound limit halved unshared a b x y :
    fits a x -> fits b y -> x + y <= limit ->
    exists moved, fits (fst (pass limit halved unshared a b)) (x - moved) /\
                  fits (snd (pass limit halved unshared a b)) (y + moved).
  Proof.
    intros A B Limit. pose proof (fits_drop a x A unshared) as Least.
    unfold fits in *. cbn [pass fst snd]. rewrite !row_cost_combine.
    destruct (row_cost a) as [u|], (row_cost b) as [v|], (row_cost (drop unshared a)) as [m|];
      try easy.
    exists (share halved m). pose proof (share_range halved m). cbn in *.
    destruct (Z.leb_spec (v + m) limit); cbn; lia.
  Qed.

  Definition cell_value (cell : option Z) : bool :=
    match cell with Some v => value v | None => false end.

  Lemma window_table_sound costs : forall cells,
    row_cost (window_table costs cells) = price costs (map cell_value cells).
  Proof.
    induction costs as [[|]|dead Dead live Live]; intros [|[v|] rest]; cbn; auto.
    now rewrite row_cost_test, Dead, Live.
  Qed.

  Definition true_key (known : key) : Prop := forall v bit, In (v, bit) known -> value v = bit.

  Lemma rows_of_keeps t row : forall known others, In row others -> In row (rows_of t known others).
  Proof. induction t; cbn; auto. Qed.

  (** [rows_of] and [map_rows] both come to the pattern's row, and under the same key. *)
  Lemma own_row t cost : row_cost t = Some cost -> forall known, true_key known ->
    exists own, true_key own /\ (forall others, In (own, cost) (rows_of t known others)) /\
                (forall f, row_cost (map_rows f t known) = row_cost (f own cost)).
  Proof.
    induction t as [|c|v dead Dead live Live]; cbn [row_cost rows_of map_rows];
      intros Cost known Known; [easy| |].
    - exists known. injection Cost as ->. cbn. auto.
    - assert (Longer : true_key ((v, value v) :: known)) by (intros ? ? [[= <- <-]|]; auto).
      destruct (value v) eqn:Value;
        [destruct (Live Cost _ Longer) as (own & Own & Rows & Map)
        |destruct (Dead Cost _ Longer) as (own & Own & Rows & Map)];
        exists own; repeat split; auto using rows_of_keeps;
        intros; now rewrite row_cost_test, Value.
  Qed.
End Soundness.
