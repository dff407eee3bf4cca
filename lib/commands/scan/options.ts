// The options that `scan` and `culprit` have in common.

const text = { type: 'string' } as const;
export const COMMON_OPTIONS = {
  config: text,
  project: { ...text, multiple: true },
  reset: text,
  workers: text,
} as const;

type Values = { config?: string; project?: string[]; reset?: string; workers?: string };

export function readCommonOptions({ config, project = [], reset, workers = '4' }: Values) {
  if (!/^\d+$/.test(workers) || Number(workers) < 2) throw new Error('--workers takes a number of 2 or more.');
  if (reset?.trim() === '') throw new Error('--reset takes the command that restores the application’s data.');
  return { config, reset, workers: Number(workers), filters: project.map((name) => `--project=${name}`) };
}
