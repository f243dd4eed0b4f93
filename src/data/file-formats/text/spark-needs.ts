/**
 * The emitted code takes DataFrames, so a note is where the user learns how to load the file.
 * --redact would take a double-quoted option, or one spelled `name=a/b`, for a key's value.
 */
export function sparkNeeds(options: Readonly<Record<string, string>>): string {
  const settings = Object.entries(options).map(
    ([name, value]) => `.option('${name}', ${pythonLiteral(value)})`,
  );
  return `Spark needs ${settings.join('')}`;
}

/** As Python would spell the string. */
export function pythonLiteral(text: string): string {
  return `'${JSON.stringify(text).slice(1, -1).replaceAll("'", "\\'")}'`;
}
