// Playwright hands out work project by project and file by file, and runs a test once. To get any other order, the
// config lists a project several times, and each copy keeps one stretch of the plan.
import type { Plan } from '../plan';
import type { SuiteTest } from '../suite';

/** The projects to list, and for each piece of the plan which of them runs it. */
export type Layout = { projects: string[]; copyOf: number[] };

export function layOut(plan: Plan, testOf: (piece: string) => SuiteTest): Layout {
  const layout: Layout = { projects: [], copyOf: [] };
  const inTurn = [plan.before, plan.held.map(({ piece }) => piece)];
  for (const pieces of inTurn) {
    let stretch: string[] = [];
    for (const piece of pieces) {
      if (plan.isApart || !continues(stretch, piece, testOf)) {
        layout.projects.push(testOf(piece).project);
        stretch = [];
      }
      stretch.push(piece);
      layout.copyOf.push(layout.projects.length - 1);
    }
  }
  const first = layout.projects.length;
  for (const piece of plan.during) {
    const { project } = testOf(piece);
    if (!layout.projects.includes(project, first)) layout.projects.push(project);
    layout.copyOf.push(layout.projects.indexOf(project, first));
  }
  return layout;
}

function continues(stretch: string[], piece: string, testOf: (piece: string) => SuiteTest): boolean {
  const latest = stretch.at(-1);
  if (latest === undefined || stretch.includes(piece)) return false;
  const { project, file } = testOf(piece);
  if (testOf(latest).project !== project) return false;
  return testOf(latest).file === file || stretch.every((earlier) => testOf(earlier).file !== file);
}
