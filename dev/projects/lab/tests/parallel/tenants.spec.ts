// Tests that choose their tenant with a header.
import { expect, test } from '../../fixtures';
import { LAB_GATE, work } from '../work';

const body = async ({ user, request }) => expect(await work(request, { gate: LAB_GATE })).toBe(user.username);

function inTenant(title, extraHTTPHeaders) {
  test.describe(() => {
    test.use({ extraHTTPHeaders });
    test(title, body);
  });
}

inTenant('acme 1', { 'x-tenant': 'acme' });
inTenant('acme 2', { 'x-tenant': 'acme', 'x-request-id': '2' });
inTenant('globex', { 'x-tenant': 'globex' });
inTenant('in German', { 'x-tenant': 'de-gmbh', 'accept-language': 'de' });
inTenant('with a key', { 'x-tenant': 'keyed', 'x-api-key': 'zq9hidden' });

test.describe.serial('a block', () => {
  inTenant('begins in one', { 'x-tenant': 'one' });
  inTenant('goes on in another', { 'x-tenant': 'another' });
});
