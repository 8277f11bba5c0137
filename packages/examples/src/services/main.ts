/** Starts both services, and buys from the checkout service, which calls the inventory service. */
import { startCheckout } from './checkout.js';
import { startInventory } from './inventory.js';

const inventory = await startInventory();
const checkout = await startCheckout(inventory.url);
for (const sku of ['tea', 'coffee']) {
  const response = await fetch(checkout.url + sku, { method: 'POST' });
  console.log(response.status, await response.text());
}
await checkout.stop();
await inventory.stop();
