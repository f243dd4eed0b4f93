;; The loops of key-table.ts, which describes the arrays. Each table has a memory of its own.
;; After a change, run: npx tsx test/tools/build-wasm.ts
(module
  (import "host" "memory" (memory 1))
  (import "host" "slots" (global $slots i32))
  (import "host" "hashes" (global $hashes i32))
  (import "host" "offsets" (global $offsets i32))
  (import "host" "numbers" (global $numbers i32))
  (import "host" "words" (global $words i32))

  (import "constants" "SPREAD" (global $SPREAD i32))
  (global $WORD_BYTES i32 (i32.const 4))
  (global $WORD_SHIFT i32 (i32.const 2))
  (global $VECTOR_BYTES i32 (i32.const 16))
  (global $NUMBER_BYTES i32 (i32.const 8))
  (global $PAST_VECTOR_BIT i32 (i32.const 0x10000))
  (global $LEFT_OUT i32 (i32.const -1))

  ;; Gives a slot to each of the keys $id up to $end, none of which has one.
  (func (export "place") (param $id i32) (param $end i32) (param $shift i32)
    (local $slot i32) (local $place i32)
    (loop $key
      (local.set $slot (i32.shr_u (i32.mul (global.get $SPREAD)
        (i32.load (i32.add (global.get $hashes) (i32.shl (local.get $id) (global.get $WORD_SHIFT)))))
        (local.get $shift)))
      (loop $probe
        (local.set $place
          (i32.add (global.get $slots) (i32.shl (local.get $slot) (global.get $WORD_SHIFT))))
        (local.set $slot (i32.and (i32.add (local.get $slot) (i32.const 1))
          (i32.shr_u (i32.const -1) (local.get $shift))))
        (br_if $probe (i32.load (local.get $place))))
      (i32.store (local.get $place) (local.tee $id (i32.add (local.get $id) (i32.const 1))))
      (br_if $key (i32.lt_u (local.get $id) (local.get $end)))))

  ;; Reads what lookUp will need, a step at a time for all the keys. One key's steps depend on each
  ;; other, so lookUp alone would wait for each cache miss in turn. It leaves nothing of use in $ids.
  (func (export "warm") (param $theirHashes i32) (param $ids i32) (param $count i32) (param $shift i32)
    (local $at i32) (local $place i32) (local $id i32) (local $seen i32)
    (local.set $count (i32.shl (local.get $count) (global.get $WORD_SHIFT)))
    (loop $slot
      (i32.store (i32.add (local.get $ids) (local.get $at)) (i32.load (i32.add (global.get $slots)
        (i32.shl (i32.shr_u (i32.mul (global.get $SPREAD)
          (i32.load (i32.add (local.get $theirHashes) (local.get $at)))) (local.get $shift))
          (global.get $WORD_SHIFT)))))
      (br_if $slot (i32.lt_u (local.tee $at (i32.add (local.get $at) (global.get $WORD_BYTES)))
        (local.get $count))))
    (local.set $count (i32.add (local.get $count) (local.tee $place (local.get $ids))))
    (loop $key
      (local.set $id (i32.shl (i32.load (local.get $place)) (global.get $WORD_SHIFT)))
      (local.set $seen
        (i32.xor (local.get $seen) (i32.load (i32.add (global.get $hashes) (local.get $id)))))
      (i32.store (local.get $place) (i32.load (i32.add (global.get $offsets) (local.get $id))))
      (br_if $key (i32.lt_u (local.tee $place (i32.add (local.get $place) (global.get $WORD_BYTES)))
        (local.get $count))))
    (local.set $place (local.get $ids))
    (loop $word
      (local.set $seen (i32.xor (local.get $seen) (i32.load (i32.sub
        (i32.add (global.get $words) (i32.shl (i32.load (local.get $place)) (global.get $WORD_SHIFT)))
        (global.get $WORD_BYTES)))))
      (br_if $word (i32.lt_u (local.tee $place (i32.add (local.get $place) (global.get $WORD_BYTES)))
        (local.get $count))))
    (i32.store (local.get $ids) (local.get $seen)))

  ;; Writes each key's number to $ids, adding those that are new, and returns the table's length.
  ;; A key whose hash does not start with $level zero bits gets $LEFT_OUT. The keys' words may lie
  ;; just after the table's own, since a new key's only ever move down.
  (func (export "lookUp")
    (param $theirHashes i32) (param $theirOffsets i32) (param $theirWords i32) (param $ids i32)
    (param $count i32) (param $length i32) (param $shift i32) (param $level i32) (result i32)
    (local $hash i32) (local $slot i32) (local $place i32) (local $id i32)
    (local $word i32) (local $end i32) (local $own i32)
    (loop $key
      (local.set $hash (i32.load (local.get $theirHashes)))
      (local.set $slot (i32.shr_u (i32.mul (local.get $hash) (global.get $SPREAD)) (local.get $shift)))
      (local.set $end (i32.add (local.get $theirWords)
        (i32.shl (i32.load offset=$WORD_BYTES (local.get $theirOffsets)) (global.get $WORD_SHIFT))))
      (local.set $id (global.get $LEFT_OUT))
      (block $known
        (br_if $known (i32.lt_u (i32.clz (local.get $hash)) (local.get $level)))
        (block $new
          (loop $probe
            (local.set $word (i32.add (local.get $theirWords)
              (i32.shl (i32.load (local.get $theirOffsets)) (global.get $WORD_SHIFT))))
            (local.set $place
              (i32.add (global.get $slots) (i32.shl (local.get $slot) (global.get $WORD_SHIFT))))
            (br_if $new (i32.eqz (local.tee $id (i32.load (local.get $place)))))
            (local.set $own (i32.shl (local.tee $id (i32.sub (local.get $id) (i32.const 1)))
              (global.get $WORD_SHIFT)))
            (local.set $slot (i32.and (i32.add (local.get $slot) (i32.const 1))
              (i32.shr_u (i32.const -1) (local.get $shift))))
            (br_if $probe (i32.ne (local.get $hash)
              (i32.load (i32.add (global.get $hashes) (local.get $own)))))
            (local.set $own (i32.add (global.get $words)
              (i32.shl (i32.load (i32.add (global.get $offsets) (local.get $own)))
                (global.get $WORD_SHIFT))))
            (loop $sixteen
              ;; The place of the first byte that differs, or 16.
              (local.set $place (i32.ctz (i32.or (global.get $PAST_VECTOR_BIT) (i8x16.bitmask
                (i8x16.ne (v128.load (local.get $own)) (v128.load (local.get $word)))))))
              (br_if $known (i32.ge_u (i32.add (local.get $word) (local.get $place)) (local.get $end)))
              (br_if $probe (i32.lt_u (local.get $place) (global.get $VECTOR_BYTES)))
              (local.set $own (i32.add (local.get $own) (global.get $VECTOR_BYTES)))
              (local.set $word (i32.add (local.get $word) (global.get $VECTOR_BYTES)))
              (br $sixteen))))
        (local.set $id (local.get $length))
        (i32.store (local.get $place) (local.tee $length (i32.add (local.get $length) (i32.const 1))))
        (i32.store (i32.add (global.get $hashes) (i32.shl (local.get $id) (global.get $WORD_SHIFT)))
          (local.get $hash))
        (local.set $place
          (i32.add (global.get $offsets) (i32.shl (local.get $id) (global.get $WORD_SHIFT))))
        (local.set $own (i32.load (local.get $place)))
        (loop $copy
          (i32.store (i32.add (global.get $words) (i32.shl (local.get $own) (global.get $WORD_SHIFT)))
            (i32.load (local.get $word)))
          (local.set $own (i32.add (local.get $own) (i32.const 1)))
          (br_if $copy (i32.lt_u (local.tee $word (i32.add (local.get $word) (global.get $WORD_BYTES)))
            (local.get $end))))
        (i32.store offset=$WORD_BYTES (local.get $place) (local.get $own)))
      (i32.store (local.get $ids) (local.get $id))
      (local.set $ids (i32.add (local.get $ids) (global.get $WORD_BYTES)))
      (local.set $theirHashes (i32.add (local.get $theirHashes) (global.get $WORD_BYTES)))
      (local.set $theirOffsets (i32.add (local.get $theirOffsets) (global.get $WORD_BYTES)))
      (br_if $key (local.tee $count (i32.sub (local.get $count) (i32.const 1)))))
    (local.get $length))

  ;; Renumbers the keys that $kept lists in ascending order, from 0. Each has $size bytes of numbers.
  (func (export "compact") (param $kept i32) (param $count i32) (param $size i32)
    (local $id i32) (local $old i32) (local $from i32) (local $end i32) (local $to i32) (local $i i32)
    (loop $key
      (local.set $old (i32.load
        (i32.add (local.get $kept) (i32.shl (local.get $id) (global.get $WORD_SHIFT)))))
      (local.set $i (i32.const 0))
      (if (local.get $size) (then (loop $number
        (i64.store (i32.add (i32.add (global.get $numbers) (local.get $i))
          (i32.mul (local.get $id) (local.get $size)))
          (i64.load (i32.add (i32.add (global.get $numbers) (local.get $i))
            (i32.mul (local.get $old) (local.get $size)))))
        (br_if $number (i32.lt_u (local.tee $i (i32.add (local.get $i) (global.get $NUMBER_BYTES)))
          (local.get $size))))))
      (local.set $old (i32.shl (local.get $old) (global.get $WORD_SHIFT)))
      (local.set $from (i32.load (i32.add (global.get $offsets) (local.get $old))))
      (local.set $end (i32.load offset=$WORD_BYTES (i32.add (global.get $offsets) (local.get $old))))
      (loop $word
        (i32.store (i32.add (global.get $words) (i32.shl (local.get $to) (global.get $WORD_SHIFT)))
          (i32.load (i32.add (global.get $words) (i32.shl (local.get $from) (global.get $WORD_SHIFT)))))
        (local.set $to (i32.add (local.get $to) (i32.const 1)))
        (br_if $word (i32.lt_u (local.tee $from (i32.add (local.get $from) (i32.const 1)))
          (local.get $end))))
      (local.set $i (i32.shl (local.get $id) (global.get $WORD_SHIFT)))
      (i32.store (i32.add (global.get $hashes) (local.get $i))
        (i32.load (i32.add (global.get $hashes) (local.get $old))))
      (i32.store offset=$WORD_BYTES (i32.add (global.get $offsets) (local.get $i)) (local.get $to))
      (br_if $key (i32.lt_u (local.tee $id (i32.add (local.get $id) (i32.const 1))) (local.get $count))))))
