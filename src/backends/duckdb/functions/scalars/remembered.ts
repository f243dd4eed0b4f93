const MAX_REMEMBERED = 1000;

/** For patterns and paths, which come again with every row. */
export function remembered<Result>(read: (text: string) => Result): (text: string) => Result {
  const results = new Map<string, Result>();
  return (text) => {
    if (!results.has(text)) {
      if (results.size >= MAX_REMEMBERED) results.clear();
      results.set(text, read(text));
    }
    return results.get(text)!;
  };
}
