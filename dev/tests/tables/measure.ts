import { readCases } from '../../../lib/tables/cases';

// Reads the cases in the file that is given, and prints what that cost.
process.env.LANES_ROOT = process.cwd();
const columns = { amount: 'number', date: 'date', allowed: 'boolean' } as const;
const [started, peakBefore] = [performance.now(), process.resourceUsage().maxRSS];
const { length } = await readCases(process.argv[2] ?? '', { test: 'transfer', columns });
const megabytes = Math.round((process.resourceUsage().maxRSS - peakBefore) / 1024);
console.log(JSON.stringify({ rows: length, ms: Math.round(performance.now() - started), megabytes }));
