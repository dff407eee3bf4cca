// Runs before the body is parsed and listens on the document, so no form is ever shown without its handler.
const SEARCH_DELAY_MS = 300;

/** @param {'status' | 'alert'} role @param {string} message */
function say(role, message) {
  for (const line of document.querySelectorAll('[role=status], [role=alert]')) {
    line.textContent = line.role === role ? message : '';
  }
}

/** Gives the reply if it is a success. Otherwise shows why not. @param {string} url @param {RequestInit} [options] */
async function call(url, options) {
  const response = await fetch(url, options).catch(() => undefined);
  if (response?.ok) return response;
  /** @type {Promise<{ error?: string }> | undefined} */
  const body = response?.json().catch(() => ({}));
  say('alert', body ? ((await body).error ?? 'Something went wrong.') : 'The bank cannot be reached. Try again.');
}

/** @param {HTMLFormElement} form @param {HTMLElement | null} button */
async function submit(form, button) {
  const { api = '', next, done = '' } = form.dataset;
  const [method, url = ''] = api.split(' ');
  /** @type {Record<string, unknown>} */
  const fields = Object.fromEntries(new FormData(form, button));
  if ('amountCents' in fields) fields.amountCents = Math.round(Number(fields.amountCents) * 100);
  say('status', '');
  const headers = { 'content-type': 'application/json' };
  if (!(await call(url, { method, headers, body: JSON.stringify(fields) }))) return;
  if (next) location.assign(next);
  else say('status', done);
}

/** @param {HTMLInputElement} box */
async function search(box) {
  const query = box.value;
  const response = await call(`/api/transactions?q=${encodeURIComponent(query)}`);
  /** @type {Promise<{ description: string, amountCents: number }[]> | undefined} */
  const body = response?.json();
  const found = await body;
  // A slow reply must not replace the results of a later search.
  if (!found || box.value !== query) return;
  const rows = found.map(({ description, amountCents }) => {
    const row = document.createElement('tr');
    row.insertCell().textContent = description;
    row.insertCell().textContent = (amountCents / 100).toLocaleString('en-US', { style: 'currency', currency: 'USD' });
    return row;
  });
  document.querySelector('tbody')?.replaceChildren(...rows);
  say('status', `${found.length} found.`);
}

document.addEventListener('submit', (event) => {
  event.preventDefault();
  if (event.target instanceof HTMLFormElement) void submit(event.target, event.submitter);
});

let searchTimer = 0;
document.addEventListener('input', ({ target }) => {
  if (!(target instanceof HTMLInputElement && target.type === 'search')) return;
  window.clearTimeout(searchTimer);
  searchTimer = window.setTimeout(() => void search(target), SEARCH_DELAY_MS);
});
