// Why a key is skewed, whether Spark copes, and what to do.
import type { Analysis, Finding, Remedy } from '../../contract/analyze-report.js';
import type { ShuffleAnalysis } from '../../contract/query-report.js';
import { shellQuote } from '../../quoting.js';
import { footnote, paragraph, styled, type Block, type Section, type Text } from '../document.js';
import { codeBlocks, listBlocks, rejectedBlocks, remedyText, sentence } from './common.js';
import { roughSpeedText } from './figures.js';
import { listSome, shortKeyText } from './keys.js';

const REMEDIES_SHOWN = 2;
const AQE_TONES = { yes: 'good', borderline: 'warning', no: 'bad' } as const;

export function findingText({ rule, keys, message, advice }: Finding): Text {
  const isTelling = keys.some((key) => key.length > 1 || key[0] !== null);
  const named = isTelling ? [' [', listSome(keys.map(shortKeyText)), ']'] : '';
  return [styled('strong', rule), named, `: ${sentence(message)} ${sentence(advice)}`.trimEnd()];
}

/** "--scale 100", if the plan is for another scale than the user gave. */
function planScale(analysis: Analysis | ShuffleAnalysis): string {
  const { hurtsFromScale, hurtsFromJoinScale } = analysis;
  if ('inputs' in analysis && analysis.hurtsFromTable !== undefined && hurtsFromScale !== null)
    return `--table-scale ${shellQuote(`${analysis.hurtsFromTable}=${hurtsFromScale}`)}`;
  if (hurtsFromJoinScale !== undefined) return `--join-scale ${hurtsFromJoinScale}`;
  return hurtsFromScale === null ? '' : `--scale ${hurtsFromScale}`;
}

export function aqeBlocks(analysis: Analysis): Block[] {
  const { aqe, join, severity, sparkDefault } = analysis;
  const scale = planScale(analysis);
  if (!join || sparkDefault.includes('broadcast')) return [];
  if (severity === 'none' && aqe.answer === 'no') return [paragraph(sentence(aqe.reason))];
  const settings = Object.entries(aqe.settings).map(([name, value]) => `${name}=${value}`);
  return [
    paragraph(
      `Will AQE fix this by itself${scale && `, at ${scale}`}? `,
      styled(AQE_TONES[aqe.answer], `${aqe.answer[0]!.toUpperCase()}${aqe.answer.slice(1)}.`),
      ` ${sentence(aqe.reason)}`,
      settings.length > 0 ? ' It would with:' : '',
    ),
    ...codeBlocks('ini', settings.join('\n')),
  ];
}

function predictionText(remedy: Remedy, analysis: Analysis): string {
  const { predictedSpeedup, predictedSpeedupNow: now, spreadsScan, strategy, settings } = remedy;
  const isUnasked =
    strategy === 'aqe' && settings.length === 0 && analysis.sparkDefault.includes('aqe');
  // Such a gain would rest on work that skewdoc made up, or cannot see.
  if (analysis.byOperation || spreadsScan || isUnasked) return '';
  const today = planScale(analysis) && now !== undefined ? `; today ${roughSpeedText(now)}` : '';
  return `predicted ${roughSpeedText(predictedSpeedup)}${today}`;
}

function scaleBlocks(analysis: Analysis): Block[] {
  const scale = planScale(analysis);
  if (!scale) return [];
  const when =
    analysis.impact === 'handled'
      ? `Spark steps in by ${scale}, before this can hurt`
      : `This starts to hurt from ${scale}`;
  return [paragraph(`${when}${analysis.plan.length > 0 ? '; the plan is for that' : ''}.`)];
}

function byOperationBlocks({ byOperation }: Analysis): Block[] {
  if (!byOperation) return [];
  const outlooks = byOperation.map(({ operation, outlook }) => [
    styled('strong', operation),
    `: ${outlook}. `,
  ]);
  return [
    paragraph(
      'The remedy depends on the work, so name it with --op. ',
      outlooks,
      styled('strong', 'group'),
      ', for work that can be merged:',
    ),
  ];
}

export function planSections(analysis: Analysis, pyspark?: string): Section[] {
  const { plan, remarks, rejected, findings } = analysis;
  const items = plan.map((remedy) => remedyText(remedy, predictionText(remedy, analysis)));
  const isSilent = remarks.length + plan.length + findings.length === 0 && !planScale(analysis);
  const said = isSilent ? ['Nothing to fix.'] : remarks;
  const blocks = [...scaleBlocks(analysis), ...byOperationBlocks(analysis)];
  if (plan.length > 0) {
    blocks.push({ kind: 'list', numbered: true, items: items.slice(0, REMEDIES_SHOWN) });
  }
  if (plan.length > REMEDIES_SHOWN) {
    const rest = plan.slice(REMEDIES_SHOWN).map((remedy) => {
      const prediction = predictionText(remedy, analysis);
      return `${remedy.strategies.join(',')}${prediction && ` (${prediction})`}`;
    });
    blocks.push(footnote(`Then ${rest.join(', ')}.`));
  }
  if (said.length > 0) blocks.push(paragraph(said.map(sentence).join(' ')));
  const settings = (plan[0]?.settings ?? []).map(({ name, value, scope, why }) => [
    styled('literal', `${name}=${value}`),
    `${scope === 'submit' ? ' (at spark-submit)' : ''}: ${sentence(why)}`,
  ]);
  return [
    { title: 'Plan', tag: 'Plan', blocks },
    { title: 'PySpark for the first remedy', role: 'more', blocks: codeBlocks('python', pyspark) },
    { title: 'Settings for the first remedy', role: 'detail', blocks: listBlocks(settings) },
    { title: 'Further remedies', role: 'detail', blocks: listBlocks(items.slice(REMEDIES_SHOWN)) },
    { title: 'Remedies left out', role: 'detail', blocks: rejectedBlocks(rejected) },
  ];
}
