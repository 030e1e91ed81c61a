(** Taking a certificate's steps. Each keeps the invariant of docs/reference/certificates.md:
    a pattern that beats the bound has a row in every table, and those rows and its bridges
    cost at most the slack.

    A step that makes no sense is skipped, which can only make the check fail. *)
From Coq Require Import FMapPositive.
From StillLife Require Export Certificate Crossings.

(** A table's variables in rising order, each with how often the table's windows hold it. *)
Definition scope := list (Z * nat).
Definition entry := (scope * table)%type.

(** A table that is used up has one row, which costs nothing. So it may be named again. *)
Definition used_up : entry := ([], Row 0).

Fixpoint union (a : scope) : scope -> scope :=
  fix with_a b :=
    match a, b with
    | [], rest | rest, [] => rest
    | (v, m) :: a', (w, n) :: b' =>
        match v ?= w with
        | Eq => (v, (m + n)%nat) :: union a' b'
        | Lt => (v, m) :: union a' b
        | Gt => (w, n) :: with_a b'
        end
    end.

Definition lacking (a b : scope) : list Z :=
  filter (fun v => negb (existsb (fun '(w, _) => v =? w) b)) (map fst a).

Fixpoint replace_nth {A} (items : list A) (n : nat) (new : A) : list A :=
  match items, n with
  | [], _ => []
  | _ :: rest, O => new :: rest
  | item :: rest, S k => item :: replace_nth rest k new
  end.

(** What a step makes of its source, the bridges, and its target, which is the table that grows. *)
Definition outcome (limit : Z) (k : kind) (source : entry) (bridges : list bridge) (target : entry)
    : entry * list bridge * entry :=
  let '((scope_a, a), (scope_b, b)) := (source, target) in
  match k with
  | Join =>
      let '(closed, open) :=
        partition (fun '(_, held) => (held =? 9)%nat) (union scope_a scope_b) in
      (used_up, bridges, (open, join limit (map fst closed) a b))
  | Pass | Half =>
      let halved := match k with Half => true | _ => false end in
      let passed := pass limit halved (lacking scope_a scope_b) a b in
      ((scope_a, fst passed), bridges, (scope_b, snd passed))
  | Cross entrance =>
      let n := Z.to_nat (entrance / 2) in
      match nth_error bridges n with
      | None => (source, bridges, target)
      | Some entered =>
          match cross limit entered (Z.odd entrance) a b with
          | None => (source, bridges, target)
          | Some (a, crossed, b) => ((scope_a, a), replace_nth bridges n crossed, (scope_b, b))
          end
      end
  end.

Record state := State { tables : PositiveMap.t entry; bridges : list bridge; slack : Z }.

Section Run.
  (** The windows are named from 0 to [names - 1]. Each is [fresh] until a step changes it. *)
  Variables (names : Z) (fresh : Z -> entry).

  Definition get (made : PositiveMap.t entry) (name : Z) : entry :=
    match PositiveMap.find (Z.to_pos (name + 1)) made with Some e => e | None => fresh name end.

  Definition set (made : PositiveMap.t entry) (name : Z) (e : entry) : PositiveMap.t entry :=
    PositiveMap.add (Z.to_pos (name + 1)) e made.

  Definition take_step (limit : Z) (k : kind) (source target : Z) (s : state) : state :=
    if (0 <=? slack s) && between 0 names source && between 0 names target then
      let others := set (tables s) source used_up in
      let '(kept, crossed, (variables, grown)) :=
        outcome limit k (get (tables s) source) (bridges s) (get others target) in
      match least_cost grown with
      | None => State others crossed (-1)
      | Some least =>
          let amount := Z.max 0 least in
          State (set (set others target (variables, subtract grown amount)) source kept)
                crossed (slack s - amount)
      end
    else s.

  Fixpoint repeat_step (limit : Z) (line : step_line) (count : nat) (a b : Z) (s : state) : state :=
    match count with
    | O => s
    | S rest =>
        let '(source, target) := match kind_of line with Join => (b, a) | _ => (a, b) end in
        repeat_step limit line rest (a + first_stride line) (b + second_stride line)
                    (take_step limit (kind_of line) source target s)
    end.

  Definition take_line (s : state) (line : step_line) : state :=
    repeat_step (slack s) line (Z.to_nat (repeats line)) (first line) (second line) s.

  Definition refutes (lines : list step_line) (built : list bridge) (first_slack : Z) : bool :=
    slack (fold_left take_line lines (State (PositiveMap.empty _) built first_slack)) <? 0.

  (** ** Soundness *)

  Variable value : Z -> bool.

  Definition tables_fit (made : PositiveMap.t entry) (budget : Z) : Prop :=
    exists cost, (forall name, 0 <= name < names -> fits value (snd (get made name)) (cost name)) /\
                 sum 0 names cost <= budget.

  Fixpoint bridges_fit (built : list bridge) (budget : Z) : Prop :=
    match built with
    | [] => 0 <= budget
    | b :: rest => exists z, bridge_fits value b z /\ bridges_fit rest (budget - z)
    end.

  Definition invariant (s : state) : Prop :=
    exists z, bridges_fit (bridges s) z /\ tables_fit (tables s) (slack s - z).

  Lemma tables_fit_nonneg made budget : tables_fit made budget -> 0 <= budget.
  Proof.
    intros (cost & Fits & Total). etransitivity; [|exact Total].
    apply sum_nonneg. eauto using fits_nonneg.
  Qed.

  Lemma bridges_fit_nonneg built : forall budget, bridges_fit built budget -> 0 <= budget.
  Proof.
    induction built as [|b rest IH]; [easy|]. intros budget (z & [? _] & Rest). apply IH in Rest.
    lia.
  Qed.

  Lemma invariant_nonneg s : invariant s -> 0 <= slack s.
  Proof. intros (z & ?%bridges_fit_nonneg & ?%tables_fit_nonneg). lia. Qed.

  Lemma get_set made name e other :
    0 <= name -> 0 <= other ->
    get (set made name e) other = if other =? name then e else get made other.
  Proof.
    intros. unfold get, set. destruct (Z.eqb_spec other name) as [->|].
    - now rewrite PositiveMap.gss.
    - rewrite PositiveMap.gso; [easy | lia].
  Qed.

  Lemma used_up_fits : fits value (snd used_up) 0.
  Proof. now split. Qed.

  (** One table can be exchanged for another, and the budget changes by the difference. *)
  Lemma exchange_table made budget name :
    0 <= name < names -> tables_fit made budget ->
    exists x, fits value (snd (get made name)) x /\
      forall e y more, fits value (snd e) y -> budget - x + y <= more ->
                       tables_fit (set made name e) more.
  Proof.
    intros Name (cost & Fits & Total). exists (cost name). split; [auto|]. intros e y more New ?.
    exists (fun k => if k =? name then y else cost k). split.
    - intros k ?. rewrite get_set by lia. destruct (k =? name); auto.
    - rewrite (sum_split 0 name), (sum_first name) in Total |- * by lia. rewrite Z.eqb_refl.
      rewrite (sum_ext 0 name _ cost), (sum_ext (name + 1) names _ cost); try lia;
        intros k ?; destruct (Z.eqb_spec k name); lia.
  Qed.

  Lemma exchange_bridge built : forall n b budget,
    nth_error built n = Some b -> bridges_fit built budget ->
    exists z, z <= budget /\ bridge_fits value b z /\
      forall new y, bridge_fits value new y ->
      bridges_fit (replace_nth built n new) (budget - z + y).
  Proof.
    induction built as [|other rest IH]; intros [|n] b budget Found; try easy;
      intros (z & Fits & Rest).
    - injection Found as ->. exists z. pose proof (bridges_fit_nonneg _ _ Rest).
      split; [lia|]. split; [easy|]. intros new y ?. exists y. now rewrite Z.add_simpl_r.
    - destruct (IH _ _ _ Found Rest) as (z' & ? & ? & Exchange). exists z'. pose proof (proj1 Fits).
      split; [lia|]. split; [easy|]. intros new y New. exists z. split; [easy|].
      replace (budget - z' + y - z) with (budget - z - z' + y) by lia. auto.
  Qed.

  Lemma outcome_sound limit k source built target x y z :
    fits value (snd source) x -> bridges_fit built z -> fits value (snd target) y ->
    x + z + y <= limit ->
    let '(source', built', target') := outcome limit k source built target in
    exists x' z' y', fits value (snd source') x' /\ bridges_fit built' z' /\
                     fits value (snd target') y' /\ x' + z' + y' <= x + z + y.
  Proof.
    destruct source as [scope_a a], target as [scope_b b]. cbn [snd]. intros A Bridges B Limit.
    pose proof (bridges_fit_nonneg _ _ Bridges).
    assert (Passing : forall halved unshared, let passed := pass limit halved unshared a b in
      exists x' z' y', fits value (fst passed) x' /\ bridges_fit built z' /\
                       fits value (snd passed) y' /\ x' + z' + y' <= x + z + y).
    { intros. destruct (pass_sound value limit halved unshared a b x y A B) as (m & ? & ?); [lia|].
      exists (x - m), z, (y + m). auto with zarith. }
    destruct k as [| | |entrance]; cbn [outcome]; [|apply Passing..|].
    - destruct (partition _ _). exists 0, z, (x + y). cbn [snd].
      auto 7 using used_up_fits, join_sound with zarith.
    - destruct (nth_error _ _) as [entered|] eqn:Found; [|exists x, z, y; auto with zarith].
      destruct (cross _ _ _ _ _) as [[[a' crossed] b']|] eqn:Crossed;
        [|exists x, z, y; auto with zarith].
      destruct (exchange_bridge _ _ _ _ Found Bridges) as (own & ? & Own & Exchange).
      destruct (cross_sound value _ _ _ _ _ _ _ _ _ _ _ Crossed A Own B) as (m & n & ? & ? & ?);
        [lia|].
      exists (x - m), (z - own + (own + m - n)), (y + n). auto with zarith.
  Qed.

  Theorem take_step_sound limit k source target s :
    invariant s /\ slack s <= limit ->
    invariant (take_step limit k source target s) /\
    slack (take_step limit k source target s) <= limit.
  Proof.
    intros [Invariant Limit]. unfold take_step. destruct (_ && _) eqn:Names; [|easy].
    assert (0 <= source < names /\ 0 <= target < names) as [Source Target]
      by (unfold between in Names; lia).
    destruct Invariant as (z & Bridges & Tables).
    destruct (exchange_table _ _ _ Source Tables) as (x & A & Others).
    specialize (Others _ _ _ used_up_fits (Z.le_refl _)).
    destruct (exchange_table _ _ _ Target Others) as (y & B & Exchange).
    pose proof (tables_fit_nonneg _ _ (Exchange _ _ _ used_up_fits (Z.le_refl _))).
    pose proof (outcome_sound limit k _ _ _ _ _ _ A Bridges B ltac:(lia)) as Outcome.
    destruct (outcome _ _ _ _ _) as [[kept crossed] [variables grown]].
    destruct Outcome as (x' & z' & y' & Kept & Crossed & Grown & Total). cbn [snd] in Grown.
    pose proof (least_cost_sound _ _ _ (proj1 Grown)) as Least. pose proof (proj2 Grown).
    destruct (least_cost grown) as [least|]; [cbn in Least|easy].
    apply (subtract_sound _ _ _ (Z.max 0 least)) in Grown; [|lia].
    specialize (Exchange (variables, _) _ _ Grown (Z.le_refl _)).
    destruct (exchange_table _ _ _ Source Exchange) as (old & ?%fits_nonneg & Restore).
    split; [exists z'; split; [easy|]; apply (Restore _ _ _ Kept)|]; cbn [slack]; lia.
  Qed.

  Lemma repeat_step_sound limit line count : forall a b s,
    invariant s /\ slack s <= limit -> invariant (repeat_step limit line count a b s).
  Proof.
    induction count as [|count IH]; intros a b s Both; [apply Both|].
    cbn [repeat_step]. destruct (kind_of line); now apply IH, take_step_sound.
  Qed.

  (** If a pattern fits the tables and the bridges at the start, the steps do not refute it. *)
  Theorem refutes_sound lines built first_slack cost z :
    (forall name, 0 <= name < names -> fits value (snd (fresh name)) (cost name)) ->
    bridges_fit built z -> sum 0 names cost + z <= first_slack ->
    refutes lines built first_slack = false.
  Proof.
    intros Fresh Bridges Total. apply Z.ltb_ge, invariant_nonneg.
    assert (Start : invariant (State (PositiveMap.empty _) built first_slack)).
    { exists z. split; [easy|]. exists cost. split; [|cbn; lia].
      intros. unfold get. cbn [tables]. rewrite PositiveMap.gempty. auto. }
    revert Start. generalize (State (PositiveMap.empty _) built first_slack).
    induction lines as [|line rest IH]; intros s Start; [easy|].
    apply IH, repeat_step_sound. auto with zarith.
  Qed.
End Run.
