export { telemetryInterceptor, type TelemetryOptions } from './interceptor.js';
