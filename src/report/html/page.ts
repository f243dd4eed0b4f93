// One file that works offline. Its policy lets nothing load, and no script run but its own.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { assetUrl } from '../assets.js';
import {
  excerptTitle,
  isBar,
  isTitled,
  qualifierText,
  type Block,
  type Cell,
  type Column,
  type Excerpt,
  type ReportDocument,
  type ReportTable,
  type Section,
} from '../document.js';
import { escapeMarkup } from '../markup.js';
import { keepingTabs, safeLines } from '../safe-text.js';
import { inline } from './inline.js';
import { partitionsChart } from './partitions.js';
import { ranksChart } from './ranks.js';
import { timelinesChart } from './timelines.js';

function cellHtml(tag: 'th' | 'td', cell: Cell, { holds }: Column): string {
  const content = isBar(cell)
    ? `<i class="${cell.tone}-key" style="width:${(cell.length * 100).toFixed(1)}%"></i>`
    : inline(cell);
  return `<${tag} class="${holds}">${holds === 'name' ? `<div>${content}</div>` : content}</${tag}>`;
}

function tableHtml(table: ReportTable): string {
  const row = (tag: 'th' | 'td', cells: readonly Cell[]): string =>
    `<tr>${cells.map((cell, index) => cellHtml(tag, cell, table.columns[index]!)).join('')}</tr>`;
  const titles = table.columns.map(({ title }) => title);
  const head = isTitled(table) ? `<thead>${row('th', titles)}</thead>` : '';
  const body = table.rows.map((cells) => row('td', cells)).join('\n');
  return `<div class="scroll"><table>${head}<tbody>${body}</tbody></table></div>`;
}

function excerptHtml({ place, caption, tone, lines }: Excerpt): string {
  const rows = lines.map(({ number, before, marked, after }, index) => {
    const gap = index > 0 && number > lines[index - 1]!.number + 1 ? '<span>…</span>' : '';
    const code = `${escapeMarkup(before)}<mark>${escapeMarkup(marked)}</mark>${escapeMarkup(after)}`;
    return `${gap}<span data-line="${number}">${code}</span>`;
  });
  const source = rows.length > 0 ? `<pre class="sql ${tone}-key">${rows.join('')}</pre>` : '';
  return `<p>${inline(excerptTitle(place, caption))}</p>${source}`;
}

function codeHtml(language: string, markup: string): string {
  return `<div class="code"><button type="button" hidden>Copy</button><pre class="${language}">${markup}</pre></div>`;
}

async function blockHtml(block: Block): Promise<string> {
  switch (block.kind) {
    case 'paragraph':
      return `<p>${inline(block.text)}</p>`;
    case 'list': {
      const tag = block.numbered ? 'ol' : 'ul';
      return `<${tag}>${block.items.map((item) => `<li>${inline(item)}</li>`).join('')}</${tag}>`;
    }
    case 'code': {
      const source = safeLines(block.source).map(escapeMarkup).join('\n');
      return codeHtml(block.language, source);
    }
    case 'diff': {
      const lines = block.lines.map(
        ({ text, style = 'context' }) =>
          `<span class="${style}">${keepingTabs(text, escapeMarkup)}</span>\n`,
      );
      return codeHtml('diff', lines.join(''));
    }
    case 'excerpt':
      return excerptHtml(block);
    case 'table':
      return tableHtml(block);
    case 'partitions':
      return partitionsChart(block);
    case 'ranks':
      return ranksChart(block);
    case 'stages':
      return (await import('./stages.js')).stagesHtml(block, {
        blocks: blocksHtml,
        sections: sectionsHtml,
      });
    case 'timelines':
      return timelinesChart(block);
  }
}

async function blocksHtml(blocks: readonly Block[]): Promise<string> {
  return (await Promise.all(blocks.map(blockHtml))).join('\n');
}

async function sectionHtml({ title, role, blocks }: Section): Promise<string> {
  const body = await blocksHtml(blocks);
  return role === 'detail'
    ? `<details><summary>${escapeMarkup(title)}</summary>${body}</details>`
    : `<section><h2>${escapeMarkup(title)}</h2>${body}</section>`;
}

async function sectionsHtml(sections: readonly Section[]): Promise<string> {
  return (await Promise.all(sections.map(sectionHtml))).join('\n');
}

export async function renderHtml({
  command,
  subject,
  facts,
  headline,
  sections,
}: ReportDocument): Promise<string> {
  // A browser hashes the script after making its line ends \n.
  const asset = (name: string): string => readFileSync(assetUrl(name), 'utf8').replaceAll('\r', '');
  const isQuery = sections.some(({ blocks }) => blocks.some(({ kind }) => kind === 'stages'));
  const script = asset('copy.js') + (isQuery ? asset('stages.js') : '');
  const style = asset('page.css') + (isQuery ? asset('stages.css') : '');
  const hash = createHash('sha256').update(script).digest('base64');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<title>${escapeMarkup(`${subject}: ${headline.label} · skewdoc ${command}`)}</title>
<style>${style}</style>
</head>
<body>
<main>
<header class="${headline.tone}-key">
<p class="label"><b>${escapeMarkup(headline.label + qualifierText(headline))}</b> skewdoc ${command}</p>
<h1>${inline(headline.text)}</h1>
${headline.detail ? `<p class="detail">${inline(headline.detail)}</p>` : ''}
<p class="facts"><bdi>${escapeMarkup(subject)}</bdi>${escapeMarkup(['', ...facts].join(' · '))}</p>
</header>
${await sectionsHtml(sections)}
</main>
<script>${script}</script>
</body>
</html>
`;
}
