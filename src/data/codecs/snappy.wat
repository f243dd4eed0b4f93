;; The inner loop of Snappy decompression (google/snappy, format_description.txt).
;; After a change, run: npx tsx test/tools/build-wasm.ts
;;
;; A block is a row of elements. The low two bits of an element's first byte, its tag, say whether
;; it is a literal or a copy of earlier output. 04 61 62 is the literal "ab"; 0e 02 00 after it
;; copies four bytes from two back, which makes "ababab".
(module
  (import "host" "memory" (memory 1))

  (global $VECTOR_BYTES i32 (i32.const 16))
  (global $BYTE_BITS i32 (i32.const 8))
  (global $BYTE_SHIFT i32 (i32.const 3))
  (global $TAG_BYTES i32 (i32.const 1))
  (global $KIND_BITS i32 (i32.const 2))
  (global $KIND_MASK i32 (i32.const 3))
  ;; A literal's length, as its tag states it.
  (global $MAX_TAG_LENGTH i32 (i32.const 60))
  (global $FOUR_BYTE_LENGTH i32 (i32.const 64))
  (global $LENGTH_TO_HEADER_BYTES i32 (i32.const 59)) ;; 61 means a tag and one byte
  ;; A copy is near, far or farthest: its distance takes 11, 16 or 32 bits.
  (global $FAR_COPY_BIT i32 (i32.const 2))
  (global $FARTHEST_COPY_BIT i32 (i32.const 1))
  (global $NEAR_COPY_BYTES i32 (i32.const 2))
  (global $FAR_COPY_BYTES i32 (i32.const 3))
  (global $FARTHEST_COPY_BYTES i32 (i32.const 5))
  (global $NEAR_MIN_LENGTH i32 (i32.const 4))
  (global $NEAR_LENGTH_MASK i32 (i32.const 7))
  (global $NEAR_DISTANCE_SHIFT i32 (i32.const 5))

  ;; Decodes elements until one is invalid or does not fit, and returns where input and output
  ;; stopped. Output since $history may be copied from. It works in 16-byte steps, so it may read
  ;; and write up to 15 bytes past either end.
  (func (export "decode")
    (param $in i32) (param $inEnd i32) (param $history i32) (param $out i32) (param $outEnd i32)
    (result i32 i32)
    (local $tag i32) (local $length i32) (local $distance i32)
    (local $from i32) (local $next i32) (local $i i32)
    (block $stop
      (loop $element
        (local.set $tag (i32.load8_u (local.get $in)))
        (local.set $length (i32.add (i32.shr_u (local.get $tag) (global.get $KIND_BITS)) (i32.const 1)))
        (block $parsed
          ;; A literal. Lengths 61 to 64 say that the real one follows in 1 to 4 bytes.
          (if (i32.eqz (i32.and (local.get $tag) (global.get $KIND_MASK))) (then
            (local.set $from (i32.add (local.get $in) (global.get $TAG_BYTES)))
            (if (i32.gt_u (local.get $length) (global.get $MAX_TAG_LENGTH)) (then
              (local.set $from (i32.add (local.get $in)
                (i32.sub (local.get $length) (global.get $LENGTH_TO_HEADER_BYTES))))
              (local.set $length (i32.add (i32.const 1) (i32.and
                (i32.load offset=$TAG_BYTES (local.get $in))
                (i32.shr_u (i32.const -1)
                  (i32.shl (i32.sub (global.get $FOUR_BYTE_LENGTH) (local.get $length))
                    (global.get $BYTE_SHIFT))))))
              (br_if $stop (i32.le_s (local.get $length) (i32.const 0)))))
            (local.set $next (i32.add (local.get $from) (local.get $length)))
            (local.set $distance (local.get $length))
            (br $parsed)))
          ;; A copy.
          (if (i32.and (local.get $tag) (global.get $FAR_COPY_BIT))
            (then
              (local.set $distance (i32.load16_u offset=$TAG_BYTES (local.get $in)))
              (local.set $next (i32.add (local.get $in) (global.get $FAR_COPY_BYTES)))
              (if (i32.and (local.get $tag) (global.get $FARTHEST_COPY_BIT)) (then
                (local.set $distance (i32.load offset=$TAG_BYTES (local.get $in)))
                (local.set $next (i32.add (local.get $in) (global.get $FARTHEST_COPY_BYTES))))))
            (else
              (local.set $length (i32.add (global.get $NEAR_MIN_LENGTH)
                (i32.and (i32.shr_u (local.get $tag) (global.get $KIND_BITS))
                  (global.get $NEAR_LENGTH_MASK))))
              (local.set $distance (i32.or
                (i32.shl (i32.shr_u (local.get $tag) (global.get $NEAR_DISTANCE_SHIFT))
                  (global.get $BYTE_BITS))
                (i32.load8_u offset=$TAG_BYTES (local.get $in))))
              (local.set $next (i32.add (local.get $in) (global.get $NEAR_COPY_BYTES)))))
          ;; Subtracting 1 makes a distance of 0 the largest of all.
          (br_if $stop (i32.ge_u
            (i32.sub (local.get $distance) (i32.const 1))
            (i32.sub (local.get $out) (local.get $history))))
          (local.set $from (i32.sub (local.get $out) (local.get $distance))))

        (br_if $stop (i32.gt_u (local.get $next) (local.get $inEnd)))
        (br_if $stop (i32.gt_u (local.get $length) (i32.sub (local.get $outEnd) (local.get $out))))

        (v128.store (local.get $out) (v128.load (local.get $from)))
        (if (i32.lt_u (local.get $distance) (local.get $length))
          ;; The copy reads its own output, so each step gains only one distance, or 16 bytes.
          (then
            (local.set $distance (select (local.get $distance) (global.get $VECTOR_BYTES)
              (i32.lt_u (local.get $distance) (global.get $VECTOR_BYTES))))
            (local.set $i (local.get $distance))
            (loop $repeat
              (v128.store (i32.add (local.get $out) (local.get $i))
                (v128.load (i32.add (local.get $from) (local.get $i))))
              (local.set $i (i32.add (local.get $i) (local.get $distance)))
              (br_if $repeat (i32.lt_u (local.get $i) (local.get $length)))))
          (else (if (i32.gt_u (local.get $length) (global.get $VECTOR_BYTES)) (then
            (local.set $i (global.get $VECTOR_BYTES))
            (loop $rest
              (v128.store (i32.add (local.get $out) (local.get $i))
                (v128.load (i32.add (local.get $from) (local.get $i))))
              (local.set $i (i32.add (local.get $i) (global.get $VECTOR_BYTES)))
              (br_if $rest (i32.lt_u (local.get $i) (local.get $length))))))))

        (local.set $out (i32.add (local.get $out) (local.get $length)))
        (local.set $in (local.get $next))
        (br $element)))
    (local.get $in)
    (local.get $out)))
