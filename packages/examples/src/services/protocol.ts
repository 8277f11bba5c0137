/** The protocol that the checkout and inventory services share. */
import { parseProtocol } from '@avrokit/ipc-core';

export const inventoryProtocol = parseProtocol({
  protocol: 'Inventory',
  namespace: 'shop',
  types: [
    {
      type: 'record',
      name: 'Stock',
      fields: [
        { name: 'sku', type: 'string' },
        { name: 'left', type: 'int' },
      ],
    },
    { type: 'error', name: 'SoldOut', fields: [{ name: 'message', type: 'string' }] },
  ],
  messages: {
    reserve: {
      request: [
        { name: 'sku', type: 'string' },
        { name: 'count', type: 'int', default: 1 },
      ],
      response: 'Stock',
      errors: ['SoldOut'],
    },
  },
});
