import { briefly, bystanders, step } from './market';

bystanders('queues', 9);
step('pays in cash', (send) => send('POST', 'orders'));
step('issues a voucher', (send) =>
  briefly(send, ['POST', 'vouchers', { code: 'TEN' }], ['DELETE', 'vouchers', { code: 'TEN' }]),
);
step('writes a letter', (send) => send('PUT', 'letter', { text: 'Dear all' }));
step('posts the letter', (send) => send('POST', 'outbox'));
