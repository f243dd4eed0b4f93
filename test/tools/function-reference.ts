// docs/functions.md, from the definitions of the functions.
import type { Builtin } from '../../src/query/builtins/builtin.js';
import { SCALAR_FAMILIES } from '../../src/query/builtins/families.js';
import { AGGREGATES } from '../../src/query/builtins/families/aggregates.js';
import { GENERATORS } from '../../src/query/builtins/families/generators.js';
import { WINDOW_FUNCTIONS } from '../../src/query/builtins/families/windows.js';

type Entry = Pick<Builtin, 'synonyms' | 'since' | 'differs' | 'isRandom'>;

export const ALL_FAMILIES: Record<string, Readonly<Record<string, Entry>>> = {
  ...SCALAR_FAMILIES,
  Aggregates: AGGREGATES,
  'Window functions': WINDOW_FUNCTIONS,
  Generators: GENERATORS,
};

/** Functions that are written as syntax, and have a name only inside skewdoc. */
const SYNTAX: Record<string, string> = { getitem: 'a[i]', getfields: 'a.member' };

const INTRODUCTION = `# Functions

These are the Spark SQL functions and operators that skewdoc computes in a query. Each has Spark's implicit casts and result type, for 3.5 and 4.x, with \`spark.sql.ansi.enabled\` on or off. Where Spark would stop with an error, such as a division by zero with ANSI on, skewdoc says so.

Any other function, a UDF included, spoils only the shuffles that depend on it. They are listed as unanalysed. Compute the value into a column of the table, or write it with the functions below.

Synonyms are in parentheses. A figure that depends on a function marked ≈ is an estimate. \`npm run docs\` writes this page from the definitions in \`src/query/builtins/\`.`;

const DIFFERENCES = `## Casts, and differences that are not of one function

\`CAST\` and \`TRY_CAST\` work between all the types that a table can hold, nested ones included, in the zone of \`spark.sql.session.timeZone\`.

| Subject | Difference |
| --- | --- |
| Intervals | The only cast of an interval is from whole days, or from a difference of two timestamps, to an integer. Any other is unanalysed. |
| Text as a time | \`'today'\`, \`'now'\`, \`'epoch'\` and a time with no date are malformed. |
| Floating point as text | The digits are Java 17's, except for the rare values where it prints more of them than it needs, such as 2e23. Java 21 prints fewer for some whole numbers. |
| Negative zero | It may become 0.0 in a literal, or on passing through a sort. The two compare and hash alike. |
| Sums | An integer or decimal sum overflows only if its total does, while Spark's also can on the way. The last digits of a floating-point sum depend on the order of the rows, in Spark too. |
| Far times | A number of seconds beyond the range of a timestamp is null, where Spark gives the end of the range. |
| Refusals | skewdoc accepts a few expressions that Spark refuses, such as a cast that could make a map's key null. |

## How they are tested

Each function has cases in \`test/query/differential/cases/\`: expressions that run on every combination of their columns' edge values. The type, and each row's value or error, must be those of Spark 3.5, and of 4.3 with ANSI on and off. Of the rows on which Spark fails, up to six of each case are tried. \`npm test\` compares with recorded answers, and the integration tests ask Spark again.

To add a function, give its signature in \`src/query/builtins/families/\`, its SQL in \`src/codegen/duckdb/families/\`, and a case. Then run \`npx tsx test/tools/record-function-answers.ts FAMILY\` and \`npm run docs\`.`;

const code = (name: string) => `\`${SYNTAX[name] ?? name}\``;

function listed([name, { synonyms, since, isRandom }]: [string, Entry]): string {
  const notes = [...(synonyms ?? []).map(code), ...(since ? [`from ${since.join('.')}`] : [])];
  return `${code(name)}${isRandom ? ' ≈' : ''}${notes.length > 0 ? ` (${notes.join(', ')})` : ''}`;
}

function section([title, family]: [string, Readonly<Record<string, Entry>>]): string {
  const entries = Object.entries(family);
  const bullets = [...new Set(entries.flatMap(([, { differs }]) => differs ?? []))].map((text) => {
    const names = entries.filter(([, { differs }]) => differs === text).map(([name]) => code(name));
    return `- ${names.join(', ')}: ${text}`;
  });
  const differences = bullets.length > 0 ? ['Differences from Spark:', bullets.join('\n')] : [];
  return [`## ${title}`, entries.map(listed).join(', '), ...differences].join('\n\n');
}

export function functionReference(): string {
  return `${[INTRODUCTION, ...Object.entries(ALL_FAMILIES).map(section), DIFFERENCES].join('\n\n')}\n`;
}
