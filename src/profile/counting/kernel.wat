;; The loops that touch every row. In JavaScript each costs three to ten times as much.
;; kernel.ts lays out the memory. Every pointer is to an array with one element a row, and $rows
;; is never 0. After a change, run: npx tsx test/tools/build-wasm.ts
(module
  (import "host" "memory" (memory 1))

  (global $WORD_BYTES i32 (i32.const 4))
  (global $WORD_SHIFT i32 (i32.const 2))
  (global $VECTOR_BYTES i32 (i32.const 16))
  (global $LANES i32 (i32.const 4))
  (global $LONG_SHIFT i32 (i32.const 3))
  (global $PAST_VECTOR_BIT i32 (i32.const 0x10000))
  (global $SIGN_BIT i32 (i32.const 0x80000000))
  (global $HASH_BITS i64 (i64.const 32))
  (global $HASH_RANGE i64 (i64.const 0x100000000))
  ;; 2^32 over the golden ratio. Bucketed files share their hashes' low bits; this spreads them.
  (global $SPREAD (export "SPREAD") i32 (i32.const 0x9e3779b1))
  ;; A spread hash, shifted right by these, is a bucket or a place in $recent.
  (global $BUCKET_SHIFT (export "BUCKET_SHIFT") i32 (i32.const 16))
  (global $RECENT_SHIFT (export "RECENT_SHIFT") i32 (i32.const 20))
  ;; The low bit of a bucket's cell.
  (global $FLAG i32 (i32.const 1))
  (global $FLAG_BITS i32 (i32.const 1))
  ;; Murmur3's. Vectors cannot rotate, so they shift both left and right.
  (global $MURMUR_C1 i32 (i32.const 0xcc9e2d51))
  (global $MURMUR_C2 i32 (i32.const 0x1b873593))
  (global $MURMUR_FACTOR i32 (i32.const 5))
  (global $MURMUR_ADDEND i32 (i32.const 0xe6546b64))
  (global $WORD_LEFT i32 (i32.const 15))
  (global $WORD_RIGHT i32 (i32.const 17))
  (global $HASH_LEFT i32 (i32.const 13))
  (global $HASH_RIGHT i32 (i32.const 19))
  (global $FINISH_C1 i32 (i32.const 0x85ebca6b))
  (global $FINISH_C2 i32 (i32.const 0xc2b2ae35))
  (global $FINISH_OUTER_SHIFT i32 (i32.const 16))
  (global $FINISH_INNER_SHIFT i32 (i32.const 13))

  ;; Spark's Murmur3, as in spark/hash.ts, on four rows of $width words at once.
  (func (export "mixWords")
    (param $hashes i32) (param $words i32) (param $width i32) (param $nulls i32) (param $rows i32)
    (local $end i32) (local $size i32) (local $three i32) (local $rowEnd i32) (local $hash v128)
    (local $word v128)
    (local.set $end (i32.add (local.get $hashes) (i32.shl (local.get $rows) (global.get $WORD_SHIFT))))
    (local.set $three
      (i32.mul (local.tee $size (i32.shl (local.get $width) (global.get $WORD_SHIFT))) (i32.const 3)))
    (loop $four
      (local.set $hash (v128.load (local.get $hashes)))
      (local.set $rowEnd (i32.add (local.get $words) (local.get $size)))
      (loop $step
        (local.set $word
          (v128.load32_lane 3 (i32.add (local.get $words) (local.get $three))
            (v128.load32_lane 2 (i32.add (local.get $words) (i32.shl (local.get $size) (i32.const 1)))
              (v128.load32_lane 1 (i32.add (local.get $words) (local.get $size))
                (v128.load32_zero (local.get $words))))))
        (local.set $word (i32x4.mul (local.get $word) (i32x4.splat (global.get $MURMUR_C1))))
        (local.set $hash (v128.xor (local.get $hash) (i32x4.mul (i32x4.splat (global.get $MURMUR_C2))
          (v128.or (i32x4.shl (local.get $word) (global.get $WORD_LEFT))
                   (i32x4.shr_u (local.get $word) (global.get $WORD_RIGHT))))))
        (local.set $hash (v128.or (i32x4.shl (local.get $hash) (global.get $HASH_LEFT))
                                  (i32x4.shr_u (local.get $hash) (global.get $HASH_RIGHT))))
        ;; Four times the hash, and once more, is $MURMUR_FACTOR times.
        (local.set $hash (i32x4.add (i32x4.shl (local.get $hash) (i32.const 2))
          (i32x4.add (local.get $hash) (i32x4.splat (global.get $MURMUR_ADDEND)))))
        (br_if $step (i32.lt_u
          (local.tee $words (i32.add (local.get $words) (global.get $WORD_BYTES))) (local.get $rowEnd))))
      (local.set $hash (v128.xor (local.get $hash) (i32x4.splat (local.get $size))))
      (local.set $hash (i32x4.mul (i32x4.splat (global.get $FINISH_C1))
        (v128.xor (local.get $hash) (i32x4.shr_u (local.get $hash) (global.get $FINISH_OUTER_SHIFT)))))
      (local.set $hash (i32x4.mul (i32x4.splat (global.get $FINISH_C2))
        (v128.xor (local.get $hash) (i32x4.shr_u (local.get $hash) (global.get $FINISH_INNER_SHIFT)))))
      ;; A null leaves the hash as it was.
      (v128.store (local.get $hashes) (v128.bitselect
        (v128.xor (local.get $hash) (i32x4.shr_u (local.get $hash) (global.get $FINISH_OUTER_SHIFT)))
        (v128.load (local.get $hashes))
        (i32x4.extend_low_i16x8_s (i16x8.extend_low_i8x16_s
          (i8x16.eq (v128.load32_zero (local.get $nulls)) (v128.const i64x2 0 0))))))
      (local.set $words (i32.add (local.get $words) (local.get $three)))
      (local.set $nulls (i32.add (local.get $nulls) (global.get $LANES)))
      (br_if $four (i32.lt_u
        (local.tee $hashes (i32.add (local.get $hashes) (global.get $VECTOR_BYTES))) (local.get $end)))))

  ;; The same for bytes. Row i has the value that $offsets gives for $entries[i], from $bytes.
  (func (export "mixBytes")
    (param $hashes i32) (param $entries i32) (param $offsets i32) (param $bytes i32)
    (param $nulls i32) (param $rows i32)
    (local $at i32) (local $end i32) (local $length i32) (local $hash i32)
    (loop $row
      (if (i32.eqz (i32.load8_u (local.get $nulls))) (then
        (local.set $at (i32.add (local.get $offsets)
          (i32.shl (i32.load (local.get $entries)) (global.get $WORD_SHIFT))))
        (local.set $end (i32.add (local.get $bytes) (i32.load offset=$WORD_BYTES (local.get $at))))
        (local.set $at (i32.add (local.get $bytes) (i32.load (local.get $at))))
        (local.set $length (i32.sub (local.get $end) (local.get $at)))
        (local.set $hash (i32.load (local.get $hashes)))
        (if (i32.ge_u (local.get $length) (global.get $WORD_BYTES)) (then (loop $word
          (local.set $hash (i32.add (global.get $MURMUR_ADDEND) (i32.mul (global.get $MURMUR_FACTOR)
            (i32.rotl (i32.xor (local.get $hash) (i32.mul (global.get $MURMUR_C2)
              (i32.rotl (i32.mul (i32.load (local.get $at)) (global.get $MURMUR_C1))
                (global.get $WORD_LEFT))))
              (global.get $HASH_LEFT)))))
          (br_if $word (i32.le_u
            (i32.add (local.tee $at (i32.add (local.get $at) (global.get $WORD_BYTES)))
              (global.get $WORD_BYTES))
            (local.get $end))))))
        (if (i32.lt_u (local.get $at) (local.get $end)) (then (loop $byte
          (local.set $hash (i32.add (global.get $MURMUR_ADDEND) (i32.mul (global.get $MURMUR_FACTOR)
            (i32.rotl (i32.xor (local.get $hash) (i32.mul (global.get $MURMUR_C2)
              (i32.rotl (i32.mul (i32.load8_s (local.get $at)) (global.get $MURMUR_C1))
                (global.get $WORD_LEFT))))
              (global.get $HASH_LEFT)))))
          (br_if $byte (i32.lt_u
            (local.tee $at (i32.add (local.get $at) (i32.const 1))) (local.get $end))))))
        (local.set $hash (i32.xor (local.get $hash) (local.get $length)))
        (local.set $hash (i32.mul (global.get $FINISH_C1)
          (i32.xor (local.get $hash) (i32.shr_u (local.get $hash) (global.get $FINISH_OUTER_SHIFT)))))
        (local.set $hash (i32.mul (global.get $FINISH_C2)
          (i32.xor (local.get $hash) (i32.shr_u (local.get $hash) (global.get $FINISH_INNER_SHIFT)))))
        (i32.store (local.get $hashes)
          (i32.xor (local.get $hash) (i32.shr_u (local.get $hash) (global.get $FINISH_OUTER_SHIFT))))))
      (local.set $hashes (i32.add (local.get $hashes) (global.get $WORD_BYTES)))
      (local.set $entries (i32.add (local.get $entries) (global.get $WORD_BYTES)))
      (local.set $nulls (i32.add (local.get $nulls) (i32.const 1)))
      (br_if $row (local.tee $rows (i32.sub (local.get $rows) (i32.const 1))))))

  ;; Adds each weight to the 64-bit total of its hash's partition, and returns their sum. A division
  ;; is slow, so the quotient comes from a multiplication and may be 1 short: there are twice as many
  ;; totals as partitions, and total t is for partition (t - 2^31) mod $partitions.
  (func (export "addToPartitions")
    (param $hashes i32) (param $weights i32) (param $totals i32) (param $partitions i32)
    (param $rows i32) (result f64)
    (local $inverse i64) (local $sum i64) (local $weight i64) (local $hash i32) (local $total i32)
    (local.set $inverse (i64.div_u (global.get $HASH_RANGE) (i64.extend_i32_u (local.get $partitions))))
    (loop $row
      (local.set $hash (i32.xor (i32.load (local.get $hashes)) (global.get $SIGN_BIT)))
      (local.set $weight (i64.load32_u (local.get $weights)))
      (local.set $total (i32.add (local.get $totals) (i32.shl
        (i32.sub (local.get $hash) (i32.mul (local.get $partitions) (i32.wrap_i64 (i64.shr_u
          (i64.mul (i64.extend_i32_u (local.get $hash)) (local.get $inverse)) (global.get $HASH_BITS)))))
        (global.get $LONG_SHIFT))))
      (i64.store (local.get $total) (i64.add (i64.load (local.get $total)) (local.get $weight)))
      (local.set $sum (i64.add (local.get $sum) (local.get $weight)))
      (local.set $hashes (i32.add (local.get $hashes) (global.get $WORD_BYTES)))
      (local.set $weights (i32.add (local.get $weights) (global.get $WORD_BYTES)))
      (br_if $row (local.tee $rows (i32.sub (local.get $rows) (i32.const 1)))))
    (f64.convert_i64_u (local.get $sum)))

  ;; The functions named "pick" list rows in $picks and return how many.

  ;; Counts a row in its bucket's cell (see heavy-keys.ts), unless the cell is flagged or would pass
  ;; the threshold: then it flags the cell and picks the row.
  ;; It does not branch: with a hot key among cold ones that would be a coin toss.
  (func (export "pickHeavy")
    (param $picks i32) (param $hashes i32) (param $weights i32) (param $cells i32)
    (param $threshold i32) (param $rows i32) (result i32)
    (local $at i32) (local $next i32) (local $place i32) (local $cell i32) (local $raised i32)
    (local $isPicked i32)
    (local.set $next (local.get $picks))
    (local.set $threshold (i32.shl (local.get $threshold) (global.get $FLAG_BITS)))
    (local.set $rows (i32.shl (local.get $rows) (global.get $WORD_SHIFT)))
    (loop $row
      (local.set $place (i32.add (local.get $cells) (i32.shl (i32.shr_u
        (i32.mul (i32.load (i32.add (local.get $hashes) (local.get $at))) (global.get $SPREAD))
        (global.get $BUCKET_SHIFT)) (global.get $WORD_SHIFT))))
      (local.set $cell (i32.load (local.get $place)))
      (local.set $raised (i32.add (local.get $cell)
        (i32.shl (i32.load (i32.add (local.get $weights) (local.get $at))) (global.get $FLAG_BITS))))
      (local.set $isPicked (i32.or (i32.and (local.get $cell) (global.get $FLAG))
        (i32.gt_u (local.get $raised) (local.get $threshold))))
      (i32.store (local.get $place)
        (select (i32.or (local.get $cell) (global.get $FLAG)) (local.get $raised) (local.get $isPicked)))
      (i32.store (local.get $next) (i32.shr_u (local.get $at) (global.get $WORD_SHIFT)))
      (local.set $next (i32.add (local.get $next) (i32.shl (local.get $isPicked) (global.get $WORD_SHIFT))))
      (br_if $row (i32.lt_u
        (local.tee $at (i32.add (local.get $at) (global.get $WORD_BYTES))) (local.get $rows))))
    (i32.shr_u (i32.sub (local.get $next) (local.get $picks)) (global.get $WORD_SHIFT)))

  ;; Picks the rows that still weigh something and whose hash, unsigned, is at most $most.
  (func (export "pickSampled")
    (param $picks i32) (param $hashes i32) (param $weights i32) (param $most i32) (param $rows i32)
    (result i32)
    (local $at i32) (local $next i32) (local $found i32) (local $row i32)
    (local.set $next (local.get $picks))
    (loop $four
      (local.set $found (i32x4.bitmask (v128.and
        (i32x4.le_u (v128.load (i32.add (local.get $hashes) (local.get $at)))
          (i32x4.splat (local.get $most)))
        (i32x4.gt_s (v128.load (i32.add (local.get $weights) (local.get $at))) (v128.const i64x2 0 0)))))
      (if (local.get $found) (then (loop $bit
        (local.set $row (i32.add (i32.shr_u (local.get $at) (global.get $WORD_SHIFT))
          (i32.ctz (local.get $found))))
        (i32.store (local.get $next) (local.get $row))
        (local.set $next (i32.add (local.get $next)
          (i32.shl (i32.lt_u (local.get $row) (local.get $rows)) (global.get $WORD_SHIFT))))
        (br_if $bit (local.tee $found
          (i32.and (local.get $found) (i32.sub (local.get $found) (i32.const 1))))))))
      (br_if $four (i32.lt_u (local.tee $at (i32.add (local.get $at) (global.get $VECTOR_BYTES)))
        (i32.shl (local.get $rows) (global.get $WORD_SHIFT)))))
    (i32.shr_u (i32.sub (local.get $next) (local.get $picks)) (global.get $WORD_SHIFT)))

  ;; Drops the picked rows that repeat an earlier one's hash and bytes, moving their weight to it.
  ;; $recent remembers a pick for each of 4,096 hashes; one left from another run fails the tests.
  (func (export "foldRepeats")
    (param $picks i32) (param $hashes i32) (param $weights i32) (param $offsets i32)
    (param $bytes i32) (param $recent i32) (param $count i32) (result i32)
    (local $from i32) (local $kept i32) (local $row i32) (local $first i32) (local $hash i32)
    (local $slot i32) (local $own i32) (local $theirs i32) (local $left i32)
    (local.set $from (local.get $picks))
    (loop $pick
      (local.set $row (i32.shl (i32.load (local.get $from)) (global.get $WORD_SHIFT)))
      (local.set $hash (i32.load (i32.add (local.get $hashes) (local.get $row))))
      (local.set $slot (i32.add (local.get $recent) (i32.shl (i32.shr_u
        (i32.mul (local.get $hash) (global.get $SPREAD)) (global.get $RECENT_SHIFT))
        (global.get $WORD_SHIFT))))
      (block $done
        (block $new
          (br_if $new (i32.ge_u (i32.load (local.get $slot)) (local.get $kept)))
          (local.set $first (i32.shl
            (i32.load (i32.add (local.get $picks) (i32.load (local.get $slot)))) (global.get $WORD_SHIFT)))
          (br_if $new (i32.ne (local.get $hash)
            (i32.load (i32.add (local.get $hashes) (local.get $first)))))
          ;; A null has the bytes of 0 or of "", but neither of those hashes to the seed.
          (local.set $own (i32.load (i32.add (local.get $offsets) (local.get $row))))
          (local.set $theirs (i32.load (i32.add (local.get $offsets) (local.get $first))))
          (local.set $left (i32.sub
            (i32.load offset=$WORD_BYTES (i32.add (local.get $offsets) (local.get $row))) (local.get $own)))
          (br_if $new (i32.ne (i32.add (local.get $theirs) (local.get $left))
            (i32.load offset=$WORD_BYTES (i32.add (local.get $offsets) (local.get $first)))))
          (local.set $own (i32.add (local.get $own) (local.get $bytes)))
          (local.set $theirs (i32.add (local.get $theirs) (local.get $bytes)))
          (loop $sixteen
            ;; The place of the first byte that differs, or 16.
            (local.set $hash (i32.ctz (i32.or (global.get $PAST_VECTOR_BIT) (i8x16.bitmask
              (i8x16.ne (v128.load (local.get $own)) (v128.load (local.get $theirs)))))))
            (if (i32.lt_u (local.get $hash) (local.get $left)) (then
              (br_if $new (i32.lt_u (local.get $hash) (global.get $VECTOR_BYTES)))
              (local.set $own (i32.add (local.get $own) (global.get $VECTOR_BYTES)))
              (local.set $theirs (i32.add (local.get $theirs) (global.get $VECTOR_BYTES)))
              (local.set $left (i32.sub (local.get $left) (global.get $VECTOR_BYTES)))
              (br $sixteen))))
          (local.set $first (i32.add (local.get $weights) (local.get $first)))
          (local.set $row (i32.add (local.get $weights) (local.get $row)))
          (i32.store (local.get $first) (i32.add (i32.load (local.get $first)) (i32.load (local.get $row))))
          (i32.store (local.get $row) (i32.const 0))
          (br $done))
        (i32.store (local.get $slot) (local.get $kept))
        (i32.store (i32.add (local.get $picks) (local.get $kept)) (i32.load (local.get $from)))
        (local.set $kept (i32.add (local.get $kept) (global.get $WORD_BYTES))))
      (local.set $from (i32.add (local.get $from) (global.get $WORD_BYTES)))
      (br_if $pick (local.tee $count (i32.sub (local.get $count) (i32.const 1)))))
    (i32.shr_u (local.get $kept) (global.get $WORD_SHIFT)))

  ;; cells[i] = cells[i] * $size + indices[i]
  (func (export "combineCells") (param $cells i32) (param $indices i32) (param $size i32) (param $rows i32)
    (loop $four
      (v128.store (local.get $cells) (i32x4.add (v128.load (local.get $indices))
        (i32x4.mul (v128.load (local.get $cells)) (i32x4.splat (local.get $size)))))
      (local.set $cells (i32.add (local.get $cells) (global.get $VECTOR_BYTES)))
      (local.set $indices (i32.add (local.get $indices) (global.get $VECTOR_BYTES)))
      (br_if $four (i32.gt_s (local.tee $rows (i32.sub (local.get $rows) (global.get $LANES)))
        (i32.const 0)))))

  ;; counts[cells[i]]++
  (func (export "countCells") (param $counts i32) (param $cells i32) (param $rows i32)
    (local $count i32)
    (local.set $rows (i32.add (local.get $cells) (i32.shl (local.get $rows) (global.get $WORD_SHIFT))))
    (loop $row
      (local.set $count
        (i32.add (local.get $counts) (i32.shl (i32.load (local.get $cells)) (global.get $WORD_SHIFT))))
      (i32.store (local.get $count) (i32.add (i32.load (local.get $count)) (i32.const 1)))
      (br_if $row (i32.lt_u
        (local.tee $cells (i32.add (local.get $cells) (global.get $WORD_BYTES))) (local.get $rows)))))

  ;; Moves the counts that are not 0, of cells $from up to $to, into $weights, and lists their cells.
  (func (export "drainCells")
    (param $counts i32) (param $cells i32) (param $weights i32) (param $from i32) (param $to i32)
    (result i32)
    (local $place i32) (local $count i32) (local $found i32)
    (loop $cell
      (local.set $place (i32.add (local.get $counts) (i32.shl (local.get $from) (global.get $WORD_SHIFT))))
      (local.set $count (i32.load (local.get $place)))
      (i32.store (local.get $place) (i32.const 0))
      (i32.store (i32.add (local.get $cells) (local.get $found)) (local.get $from))
      (i32.store (i32.add (local.get $weights) (local.get $found)) (local.get $count))
      (local.set $found (i32.add (local.get $found)
        (i32.shl (i32.ne (local.get $count) (i32.const 0)) (global.get $WORD_SHIFT))))
      (br_if $cell (i32.lt_u (local.tee $from (i32.add (local.get $from) (i32.const 1))) (local.get $to))))
    (i32.shr_u (local.get $found) (global.get $WORD_SHIFT)))

  ;; Undoes combineCells. The quotient of a cell and a half is safe from rounding.
  (func (export "splitCells") (param $cells i32) (param $indices i32) (param $size i32) (param $rows i32)
    (local $inverse f64) (local $rest i32)
    (local.set $inverse (f64.div (f64.const 1) (f64.convert_i32_s (local.get $size))))
    (loop $row
      (local.set $rest (i32.trunc_sat_f64_s (f64.mul (local.get $inverse)
        (f64.add (f64.convert_i32_s (i32.load (local.get $cells))) (f64.const 0.5)))))
      (i32.store (local.get $indices)
        (i32.sub (i32.load (local.get $cells)) (i32.mul (local.get $rest) (local.get $size))))
      (i32.store (local.get $cells) (local.get $rest))
      (local.set $cells (i32.add (local.get $cells) (global.get $WORD_BYTES)))
      (local.set $indices (i32.add (local.get $indices) (global.get $WORD_BYTES)))
      (br_if $row (local.tee $rows (i32.sub (local.get $rows) (i32.const 1)))))))
