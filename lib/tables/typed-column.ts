import { PlainError } from '../errors/messages';
import { isSecretName } from '../errors/secret-values';
import type { GridRow } from './grid';
import { CURRENCY, NOTATIONS, type Value } from './notations';
import type { Table } from './table';

export type Styles = { decimal?: '.' | ','; dateOrder?: 'day-first' | 'month-first' };

const LONGEST_VALUE = 60;

/** Returns the reader of a column's cells. What one cell leaves open is settled by an option or by the other cells. */
export function typedColumn(table: Table, column: string, type: keyof typeof NOTATIONS, options: Styles) {
  const notation = NOTATIONS[type];
  const chosen = notation.option && options[notation.option];
  if (chosen && !notation.styles.includes(chosen)) {
    throw new PlainError(`The option ${notation.option} of readCases must be '${notation.styles.join("' or '")}'.`);
  }
  const readings = (text: string) =>
    (chosen ? [chosen] : notation.styles)
      .map((style) => ({ style, value: text.length > LONGEST_VALUE ? undefined : notation.read(text, style) }))
      .filter((reading) => reading.value !== undefined);

  const stylesInUse = () => {
    const possible = table.rows
      .map((row) => table.cell(row, column))
      .map((cell) => (typeof cell === 'string' ? readings(cell.trim()) : []));
    return new Set(possible.flatMap(([only, other]) => (only && !other ? [only.style] : [])));
  };
  let proven: Set<string> | undefined;
  // A misplaced separator can move a password into any column.
  const holdsSecrets = table.headings.some((heading) => isSecretName(heading, 'surely'));
  let currency: string | undefined;

  return (row: GridRow): Value => {
    const cell = table.cell(row, column);
    if (type === 'number' && typeof cell === 'number') return cell;
    if (type === 'number' && typeof cell === 'object' && cell.number !== undefined) return cell.number;
    const text = table.text(row, column).trim();
    const shown = holdsSecrets || text.length > LONGEST_VALUE ? 'the value' : `"${text}"`;
    const fail = (problem: string) => table.error(row, `${shown} ${problem}`, column);
    const [first, second] = readings(text);
    if (first?.value === undefined) {
      const under = chosen ? ` with ${notation.option}: '${chosen}'` : '';
      throw fail(`cannot be read${under}. Write ${notation.expected}, or declare the column as 'text'.`);
    }
    const sign = type === 'number' ? CURRENCY.exec(text)?.[0] : undefined;
    currency ??= sign;
    if (sign && sign !== currency) throw fail(`is not in ${currency} like the rows above. Use one currency.`);
    if (second?.value === undefined || second.value === first.value) return first.value;
    proven ??= stylesInUse();
    if (proven.size === 1) return proven.has(first.style) ? first.value : second.value;
    throw fail(
      `could be ${first.value} or ${second.value}, and the other cells of the column do not show which. ` +
        `Pass ${notation.option}: '${first.style}' or ${notation.option}: '${second.style}' to readCases.`,
    );
  };
}
