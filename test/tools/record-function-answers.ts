// Records Spark's answers to the cases in test/query/differential/cases, for `npm test` to use.
// Run it from the root: npx tsx test/tools/record-function-answers.ts [FAMILY...]
import { askSpark } from '../integration/functions/ask-spark.js';
import { loadFamilies, writeAnswers } from '../query/differential/questions.js';

const families = await loadFamilies(process.argv.slice(2));
const answers = await askSpark(families);
families.forEach(({ name }, at) => writeAnswers(name, answers[at]!));
