export { attachTcp, type AttachTcpOptions, type TcpAttachment } from './attach.js';
export { tcpTransport, type TcpTransportOptions } from './tcp-transport.js';
