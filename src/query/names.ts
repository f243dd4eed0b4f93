/** `wanted`, or `wanted_2` and so on if that is taken. */
export function unusedName(wanted: string, isTaken: (name: string) => boolean): string {
  let name = wanted;
  for (let suffix = 2; isTaken(name); suffix++) name = `${wanted}_${suffix}`;
  return name;
}

/** With a suffix on each name that repeats an earlier one. Case counts for nothing, as in Spark. */
export function distinctNames(
  names: readonly string[],
  lowerCaseTaken: ReadonlySet<string> = new Set(),
): string[] {
  const taken = new Set([...lowerCaseTaken, ...names.map((name) => name.toLowerCase())]);
  const seen = new Set<string>();
  return names.map((wanted) => {
    const isRepeat = seen.has(wanted.toLowerCase());
    const name = isRepeat ? unusedName(wanted, (each) => taken.has(each.toLowerCase())) : wanted;
    seen.add(name.toLowerCase());
    taken.add(name.toLowerCase());
    return name;
  });
}
