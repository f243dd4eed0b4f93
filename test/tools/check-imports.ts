import { readdirSync, readFileSync } from 'node:fs';
import { sep } from 'node:path';
import { importFaults } from './import-rules.js';

const sources = readdirSync('src', { recursive: true, encoding: 'utf8' })
  .filter((file) => /\.tsx?$/.test(file))
  .map((file) => [file.replaceAll(sep, '/'), readFileSync(`src/${file}`, 'utf8')]);
const faults = importFaults(Object.fromEntries(sources));

console.log(faults.join('\n') || 'Imports follow the rules.');
process.exitCode = faults.length > 0 ? 1 : 0;
