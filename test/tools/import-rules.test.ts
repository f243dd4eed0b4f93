import { expect, test } from 'vitest';
import { importFaults } from './import-rules.js';

test.each([
  ['gate/a.ts', "import type { A } from '../api/a.js';"],
  ['eventlog/a.ts', "const a = await import('../api/a.js');"],
  ['cluster/a.ts', "export { a } from '../index.js';"],
  ['contract/a.ts', "import { a } from '../errors.js';"],
  ['diagnose/a.ts', "import type { Analysis } from '../contract/analyze-report.js';"],
  ['engine/a.ts', "import { compose } from '../remedies/compose.js';"],
  ['planner/a.ts', "import { readFileSync } from 'node:fs';"],
  ['words.ts', "import { a } from './api/a.js';"],
  ['attic/a.ts', ''],
])('%s may not say: %s', (file, source) => {
  expect(importFaults({ [file]: source })).toHaveLength(1);
});

test('a cycle is found through types and lazy imports, and a diamond is none', () => {
  const diamond = {
    'data/a.ts': "import { b } from './b.js';\nimport { c } from './c.js';",
    'data/b.ts': "await import('./c.js');",
    'data/c.ts': '',
  };
  expect(importFaults(diamond)).toEqual([]);
  expect(importFaults({ ...diamond, 'data/c.ts': "import type { A } from './a.js';" })).toEqual([
    'cycle: data/a.ts → data/b.ts → data/c.ts → data/a.ts',
  ]);
});
