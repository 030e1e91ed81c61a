(** Where a bridge lies in the box, and why it stands for the windows that it owns, however far the
    box is stretched. This follows "Bridges" and "Families" in docs/reference/certificates.md. *)
From StillLife Require Export Cuts Crossings.

Section Line.
  Variables (c : certificate) (l : bridge_line).

  (** The axis that the bridge runs along, and the one that its columns are counted across. *)
  Definition along := if transposed l then horizontal c else vertical c.
  Definition across := if transposed l then vertical c else horizontal c.

  (** The first row after the bridge. *)
  Definition stop : Z := start l + (plain l + periods l * period l).

  (** The column that is revealed as number [i], in a box of this breadth. *)
  Definition revealed (breadth i : Z) : Z := if far l then breadth - 1 - i else i.

  (** Apply a function of x and y to one of the bridge's columns and one of its rows. *)
  Definition placed {A} (f : Z -> Z -> A) (column row : Z) : A :=
    if transposed l then f row column else f column row.

  Definition strip (breadth last : Z) : rectangle :=
    let (low, high) := if far l then (breadth - depth l + 1, breadth + 1) else (-1, depth l - 1) in
    if transposed l then Rectangle (start l) last low high else Rectangle low high (start l) last.

  (** The centres of the windows that the bridge owns. *)
  Definition owned : rectangle := strip (side across) stop.

  Definition periods_per_stretch : Z := stretch along / period l.

  (** The bridge lies in the box, the cut of its own axis is between its ends, and its columns are
      all on their edge's side of the other cut. *)
  Definition well_placed : bool :=
    (0 <? depth l) && (depth l <=? side across) && (0 <? start l) && (stop <? side along) &&
    (0 <=? plain l) && (0 <=? periods l) && (0 <? period l) &&
    (stretch along =? periods_per_stretch * period l) &&
    before_cut along (start l) && after_cut along (stop - 1) &&
    (if far l then after_cut across (side across - depth l) else before_cut across (depth l - 1)).

  Definition window_of (before last next : column) : window :=
    let '(a0, a1, a2) := if far l then next else before in
    let '(b0, b1, b2) := last in
    let '(c0, c1, c2) := if far l then before else next in
    if transposed l then [a0; a1; a2; b0; b1; b2; c0; c1; c2]
    else [a0; b0; c0; a1; b1; c1; a2; b2; c2].

  Definition links_of (costs : prices) : links :=
    fst (grow (fun before last next => price costs (window_of before last next))
              (Z.to_nat (depth l)) dead_column dead_column 0 (flat_map unpack (splits l))).

  (** The variables of a row and of the row before it, from the column numbered [i] on. *)
  Fixpoint variables_at (row i : Z) (count : nat) : list (Z * Z) :=
    match count with
    | O => []
    | S rest =>
        let at_row := placed (variable c) (revealed (side across) i) in
        (at_row (row - 1), at_row row) :: variables_at row (i + 1) rest
    end.

  Definition build (costs : prices) : bridge :=
    let made := links_of costs in
    let way from := traverse (advance made from) (plain l) (periods l) (period l) (gain l) in
    let variables (at_end : bool) :=
      variables_at (if at_end then stop else start l) 0 (Z.to_nat (depth l)) in
    Bridge (Span way variables (node_tree made)) (fun _ => zero).
End Line.

(** With nothing owed, the way across is not negative. In a stretched box this is not obvious, since
    the gain of each new period is taken off the bridge's cost. *)
Definition never_negative (b : bridge) : bool :=
  match way_across (span_of b) false zero with
  | Some arrived => amount_no_more (Some 0) (amount_at arrived)
  | None => false
  end.

Section Soundness.
  Context {c : certificate} (r : rival c) (l : bridge_line).
  Hypothesis Placed : well_placed c l = true.

  Local Definition times_along := if transposed l then times_across r else times_down r.
  Local Definition times_aside := if transposed l then times_down r else times_across r.
  Local Definition breadth := length_after (across c l) times_aside.
  Local Definition last := stop l + stretch (along c l) * times_along.
  Local Definition costs := window_prices (scale c) (flow c).

  (** The periods that stretching has added to the bridge. *)
  Definition extra_periods : Z := periods_per_stretch c l * times_along.

  (** The rival as the bridge sees it, by the numbers of its columns and by its rows. *)
  Local Definition cell (i row : Z) : bool := placed l (cells r) (revealed l breadth i) row.
  Local Definition columns (row i : Z) : column := (cell i (row - 1), cell i row, cell i (row + 1)).
  Local Definition node (row : Z) : route := fun i => (cell i (row - 1), cell i row).
  Local Definition window_cost (row i : Z) : Z :=
    placed l (cost_at r) (revealed l breadth (i - 1)) row.
  Local Definition cost_of_row (row : Z) : Z := sum 0 (depth l) (window_cost row).

  (** What [well_placed] says of the numbers, in the stretched box. *)
  Lemma placement :
    0 < depth l <= side (across c l) /\ 0 < start l <= stop l /\ stop l < side (along c l) /\
    0 <= plain l /\ 0 <= periods l /\ 0 < period l /\ 0 <= extra_periods /\ stop l <= last /\
    last = start l + (plain l + (periods l + extra_periods) * period l).
  Proof.
    assert (0 <= times_along /\ 0 <= stretch (along c l)).
    { pose proof (across_fits _ r). pose proof (across_nonneg _ r).
      pose proof (down_fits _ r). pose proof (down_nonneg _ r).
      unfold cut_fits, along, times_along in *. destruct (transposed l); lia. }
    unfold well_placed in Placed. rewrite !andb_true_iff in Placed.
    destruct Placed as [[[Numbers _] _] _].
    unfold last, extra_periods, stop in *.
    assert (stretch (along c l) = periods_per_stretch c l * period l) as Whole by lia.
    assert (0 <= periods_per_stretch c l) by nia. rewrite Whole. clear Whole. nia.
  Qed.

  Lemma moved_start row : row <= start l -> moved (along c l) times_along row = row.
  Proof.
    apply moved_before. unfold well_placed in Placed. rewrite !andb_true_iff in Placed. tauto.
  Qed.

  Lemma moved_stop row :
    stop l - 1 <= row ->
    moved (along c l) times_along row = row + stretch (along c l) * times_along.
  Proof.
    apply moved_after. unfold well_placed in Placed. rewrite !andb_true_iff in Placed. tauto.
  Qed.

  Lemma moved_column i : i < depth l ->
    moved (across c l) times_aside (revealed l (side (across c l)) i) = revealed l breadth i.
  Proof.
    intros. pose proof (proj2 (andb_prop _ _ Placed)) as Side.
    unfold revealed, breadth, length_after.
    destruct (far l); [rewrite (moved_after _ _ _ _ Side) | rewrite (moved_before _ _ _ _ Side)];
      lia.
  Qed.

  Lemma outer_columns_dead row i : i < 0 -> columns row i = dead_column.
  Proof.
    intros. unfold columns, cell, placed, revealed, breadth, across, times_aside.
    destruct (transposed l), (far l);
      now rewrite !(dead_outside _ _ _ _ _ (rival_inside _ r)) by lia.
  Qed.

  Lemma window_of_columns row i :
    window_of l (columns row (i - 2)) (columns row (i - 1)) (columns row i)
    = placed l (window_at (cells r)) (revealed l breadth (i - 1)) row.
  Proof.
    unfold window_of, columns, cell, placed, revealed, window_at, places_around.
    destruct (transposed l), (far l); cbn [map];
      repeat (apply f_equal2; [f_equal; lia|]); reflexivity.
  Qed.

  Lemma links_cover row : covers (columns row) (links_of l costs) 0 (cost_of_row row).
  Proof.
    unfold links_of, cost_of_row, sum. rewrite Z.sub_0_r.
    rewrite <- (outer_columns_dead row (0 - 2)) at 1 by lia.
    rewrite <- (outer_columns_dead row (0 - 1)) by lia.
    apply (grow_covers (columns row) (window_cost row)) with (cost := 0); intros i;
      rewrite ?window_of_columns; unfold window_cost, placed; destruct (transposed l);
      try apply cost_at_nonneg; apply window_prices_sound, rival_still.
  Qed.

  Lemma advance_down amounts row x : bounds (node row) amounts 0 x ->
    bounds (node (row + 1)) (advance (links_of l costs) false amounts) 0 (x + cost_of_row row).
  Proof.
    apply (advance_sound (columns row)); [easy| |apply links_cover].
    intros. unfold node. now rewrite Z.add_simpl_r.
  Qed.

  Lemma advance_up amounts row x : bounds (node (row + 1)) amounts 0 x ->
    bounds (node row) (advance (links_of l costs) true amounts) 0 (x + cost_of_row row).
  Proof.
    apply (advance_sound (columns row)); [|easy|apply links_cover].
    intros. unfold node. now rewrite Z.add_simpl_r.
  Qed.

  Lemma variables_spell row new_row :
    0 < row < side (along c l) ->
    moved (along c l) times_along (row - 1) = new_row - 1 ->
    moved (along c l) times_along row = new_row ->
    forall count i, 0 <= i -> i + Z.of_nat count <= depth l ->
    spells (values r) (node new_row) (variables_at c l row i count) i.
  Proof.
    intros Row Upper Lower. pose proof (proj1 placement).
    induction count as [|count IH]; intros i ? ?; [easy|]. split; [|apply IH; lia].
    assert (0 <= revealed l (side (across c l)) i < side (across c l)).
    { unfold revealed. destruct (far l); lia. }
    unfold node, cell. rewrite <- Upper, <- Lower, <- moved_column by lia.
    unfold placed, along, across, times_along, times_aside in *.
    destruct (transposed l); now rewrite !values_variable by (unfold width; lia).
  Qed.

  (** What the bridge costs the rival: its rows, less the gains of the new periods. *)
  Local Definition way : Z := sum (start l) last cost_of_row - extra_periods * gain l.

  Lemma rival_follows :
    follows (values r) (span_of (build c l costs)) (fun e =>
        node (if e then last else start l)) way.
  Proof.
    pose proof placement as (? & ? & ? & Plain & ? & ? & ? & ? & Last). split.
    - intros []; apply variables_spell; rewrite ?moved_start, ?moved_stop by lia; unfold last; lia.
    - intros from amounts arrived x Arrived Bounds. cbn [build span_of way_across] in Arrived.
      set (count := plain l + (periods l + extra_periods) * period l) in *.
      set (row j := if from then last - j else start l + j).
      set (spent j := if from then sum (last - j) last cost_of_row
                      else sum (start l) (start l + j) cost_of_row).
      apply (traverse_sound _ _ _ _ _ (fun j =>
          node (row j)) spent) with (offset := x) (extra := extra_periods)
        in Arrived; try lia.
      + fold count in Arrived. unfold row, spent, way in *.
        replace (last - count) with (start l) in Arrived by lia. rewrite <- Last in Arrived.
        destruct from; (eapply bounds_weaken; [|exact Arrived]); lia.
      + intros before j offset ?. unfold row, spent. destruct from; intros Before.
        * replace (last - j) with (last - (j + 1) + 1) in Before by lia. apply advance_up in Before.
          eapply bounds_weaken; [|exact Before]. rewrite (sum_first (last - (j + 1))); lia.
        * apply advance_down in Before. rewrite (Z.add_assoc _ j), sum_last by lia.
          now rewrite Z.add_assoc.
      + unfold row, spent. rewrite Z.sub_0_r, Z.add_0_r, !sum_empty by lia.
        destruct from; now rewrite Z.add_0_r.
  Qed.

  Lemma owned_within : within (owned c l) (centres (width c) (height c)).
  Proof.
    pose proof placement as (? & ? & ? & _).
    unfold owned, strip, within, along, across, width, height in *.
    destruct (transposed l), (far l); cbn -[Z.add Z.sub stop]; lia.
  Qed.

  Lemma moved_owned : moved_rectangle r (owned c l) = strip l breadth last.
  Proof.
    pose proof (proj1 placement). pose proof (moved_start (start l)).
    pose proof (moved_stop (stop l)).
    pose proof (proj2 (andb_prop _ _ Placed)) as Side.
    unfold owned, strip, last, breadth, length_after, along, across, times_along, times_aside in *.
    destruct (transposed l), (far l); cbn [moved_rectangle]; unfold moved_x, moved_y; f_equal;
      rewrite ?(moved_after _ _ _ _ Side), ?(moved_before _ _ _ _ Side) by lia; lia.
  Qed.

  Lemma cost_of_strip :
    sum_over (strip l breadth last) (cost_at r) = sum (start l) last cost_of_row.
  Proof.
    assert (Row : forall f, sum 0 (depth l) (fun i => f (revealed l breadth (i - 1)))
                  = if far l then sum (breadth - depth l + 1) (breadth + 1) f
                      else sum (-1) (depth l - 1) f).
    { intros f. unfold revealed. destruct (far l); [|apply (sum_shift 0 _ (-1))].
      rewrite (sum_ext _ _ _ (fun i => f (breadth - i))), sum_reverse by (intros; f_equal; lia).
      f_equal; lia. }
    unfold cost_of_row, window_cost. symmetry.
    erewrite sum_ext by (intros row _; apply (Row (fun column => placed l (cost_at r) column row))).
    unfold strip, placed. destruct (transposed l), (far l); reflexivity || apply sum_swap.
  Qed.

  (** At the start, a bridge costs the rival its windows, less the gains of the new periods. *)
  Theorem build_sound : never_negative (build c l costs) = true ->
    bridge_fits (values r) (build c l costs) (sum_over (owned c l)
        (charge r) - extra_periods * gain l).
  Proof.
    rewrite sum_charges, moved_owned, cost_of_strip. fold way. unfold never_negative.
    assert (Zero : forall own, bounds own zero 0 0) by now split.
    destruct (way_across _ _ _) as [arrived|] eqn:Arrived; [intros Test|easy]. split.
    - pose proof (bounds_here _ _ _ _ (proj2 rival_follows _ _ _ _ Arrived (Zero _))) as Least.
      destruct (amount_at arrived); [|easy]. unfold amount_no_more, at_most in *.
      clear - Test Least. lia.
    - eexists _, way, (fun _ => 0). split; [apply rival_follows|].
      split; [intros; apply Zero | lia].
  Qed.
End Soundness.
