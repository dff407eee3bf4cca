type Bar = { label: string; seconds: number; isOurs: boolean };

const [WIDTH, LEFT, LONGEST, ROW] = [720, 230, 420, 36];

/** A bar chart with a background of its own, so that it reads on a dark page too. */
export function drawChart(title: string, bars: Bar[]): string {
  const scale = LONGEST / Math.max(...bars.map(({ seconds }) => seconds));
  const height = 60 + bars.length * ROW;
  const rows = bars.map(({ label, seconds, isOurs }, index) => {
    const [y, width] = [50 + index * ROW, Math.round(seconds * scale)];
    return `  <text x="${LEFT - 10}" y="${y + 17}" text-anchor="end">${label}</text>
  <rect x="${LEFT}" y="${y}" width="${width}" height="24" fill="${isOurs ? '#1a7f64' : '#9aa4af'}"/>
  <text x="${LEFT + width + 8}" y="${y + 17}">${seconds.toFixed(1)} s</text>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" font-family="sans-serif" font-size="14" fill="#1f2328">
  <rect width="100%" height="100%" fill="#fff"/>
  <text x="16" y="28" font-weight="bold">${title} (shorter is better)</text>
${rows.join('\n')}
</svg>
`;
}
