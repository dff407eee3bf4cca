export default async function checkNoServerRuns() {
  const reply = await fetch(`http://127.0.0.1:${process.env.SHOP_PORT}`).catch(() => undefined);
  if (reply) throw new Error('The server has started before the global set-up.');
}
