(** A certificate as data. Nothing in it is trusted.
    docs/reference/certificates.md says what each part means. *)
From StillLife Require Export Statement.

(** One direction of the box. In a certificate for a single box, all but [side] are 0. *)
Record axis := Axis { side : Z; stretch : Z; cut : Z; slab : Z; growth : Z }.

(** A bridge along one edge. It has [depth] columns, from the far edge if [far] is set. *)
Record bridge_line := BridgeLine {
  transposed : bool; far : bool; depth : Z;
  start : Z; plain : Z; periods : Z; period : Z; gain : Z;
  splits : list positive }.

Inductive kind := Join | Pass | Half | Cross (entrance : Z).

Record step_line := StepLine {
  kind_of : kind; first : Z; second : Z; repeats : Z; first_stride : Z; second_stride : Z }.

Record certificate := Certificate {
  horizontal : axis; vertical : axis;
  bound : Z; tile_growth : Z;
  rows : list positive;
  scale : Z; flows : list Z;
  bridge_lines : list bridge_line;
  step_lines : list step_line }.

(** Rows and splits are packed into numbers, with the first bit lowest and a 1 above the last. *)
Fixpoint unpack (packed : positive) : list bool :=
  match packed with xH => [] | xO rest => false :: unpack rest | xI rest => true :: unpack rest end.

(** The side after [times] stretches. *)
Definition length_after (ax : axis) (times : Z) : Z := side ax + stretch ax * times.

(** The optimum that is claimed after [a] stretches across and [b] down. *)
Definition claimed (c : certificate) (a b : Z) : Z :=
  bound c + growth (horizontal c) * a + growth (vertical c) * b + tile_growth c * a * b.
