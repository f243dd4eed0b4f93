// Floating-point numbers as Java 17 prints them: 100.0, 0.001, 1.0E7, 1.0E-4.

/** Java prints a whole number below 2^63 from its exact digits, less those that are only noise. */
function wholeDigits(size: number, significantBits: number): string {
  const exact = BigInt(size);
  const noiseBits = exact.toString(2).length - significantBits - 2;
  const unit = 10n ** BigInt(Math.max(0, Math.floor(noiseBits * Math.log10(2))));
  const digits = String(((exact + unit / 2n) / unit) * unit);
  return `${digits[0]}.${digits.slice(1)}e${digits.length - 1}`;
}

function javaText(
  value: number,
  significantBits: number,
  shortest: (size: number) => string,
): string {
  if (!Number.isFinite(value)) return String(value);
  const sign = value < 0 || Object.is(value, -0) ? '-' : '';
  const size = Math.abs(value);
  const isWhole = Number.isInteger(size) && size < 2 ** 63;
  const [mantissa, power] = (isWhole ? wholeDigits(size, significantBits) : shortest(size)).split(
    'e',
  );
  const digits = mantissa!.replace('.', '').replace(/0+$/, '');
  const exponent = Number(power);
  if (exponent < -3 || exponent >= 7)
    return `${sign}${digits[0]}.${digits.slice(1) || '0'}E${exponent}`;
  if (exponent < 0) return `${sign}0.${'0'.repeat(-exponent - 1)}${digits}`;
  const whole = digits.slice(0, exponent + 1).padEnd(exponent + 1, '0');
  return `${sign}${whole}.${digits.slice(exponent + 1) || '0'}`;
}

export function javaDoubleText(value: number): string {
  return javaText(value, 53, (size) =>
    size === Number.MIN_VALUE ? '4.9e-324' : size.toExponential(),
  );
}

export function javaFloatText(value: number): string {
  return javaText(value, 24, (size) => {
    let fractionDigits = 1;
    while (Math.fround(Number(size.toExponential(fractionDigits))) !== size) fractionDigits++;
    // Exactly between two such numbers, JavaScript takes the greater and Java the even one.
    const longer = size.toExponential(fractionDigits + 1);
    const even = longer.replace(/([02468])5e/, '$1e');
    const isTie = even !== longer && Number(longer) === size && Math.fround(Number(even)) === size;
    return isTie ? even : size.toExponential(fractionDigits);
  });
}
