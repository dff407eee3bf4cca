import { briefly, bystanders, step } from './market';

step('switches the currency', (send) =>
  briefly(send, ['PUT', 'settings', { currency: 'EUR' }], ['PUT', 'settings', { currency: 'USD' }]),
);
step('shuts the gate', (send) =>
  briefly(send, ['PUT', 'settings', { isOpen: false }], ['PUT', 'settings', { isOpen: true }]),
);
step('adds an item', (send) => briefly(send, ['POST', 'items', { name: 'tray' }], ['DELETE', 'items']));
bystanders('counts', 7);
step('caps a voucher', (send) =>
  briefly(send, ['POST', 'vouchers', { code: 'TEN' }], ['DELETE', 'vouchers', { code: 'TEN' }]),
);
step('clears last year', (send) => send('POST', 'clearance'));
