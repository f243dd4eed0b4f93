// The docs' reference pages, made from the code's own definitions.
import { skewdoc } from '../support/cli.js';
import { functionReference } from './function-reference.js';

const COMMANDS = ['analyze', 'fix', 'check', 'log', 'explain', 'job', 'completion'];
const printed = async (...args: string[]) => (await skewdoc(args)).stdout.trimEnd();
const fenced = (text: string) => `\`\`\`text\n${text}\n\`\`\``;

export async function referencePages(): Promise<Record<string, string>> {
  const helps = await Promise.all(
    COMMANDS.map(async (name) => `## ${name}\n\n${fenced(await printed(name, '--help'))}`),
  );
  return {
    'docs/commands.md': [
      '# Commands',
      'Results go to stdout, progress and errors to stderr. `npm run docs` writes this page from `--help`.',
      fenced(await printed('--help')),
      `${helps.join('\n\n')}\n`,
    ].join('\n\n'),
    'docs/functions.md': functionReference(),
    'docs/rules-and-strategies.md': [
      '# Rules and strategies',
      'What `skewdoc explain` prints; `npm run docs` writes this page from it. The table of strategies gives the operations that each helps, and the Spark version that it needs.',
      `${await printed('explain', '--format', 'markdown')}\n`,
    ].join('\n\n'),
  };
}
