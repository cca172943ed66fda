export {
  apiKeyAuth,
  basicAuth,
  bearerAuth,
  googleAuth,
  hmacAuth,
  oauth2Auth,
} from "@daybook/transports";
export type {
  ApiKeyAuthOptions,
  Authenticator,
  BasicAuthOptions,
  Fetch,
  GoogleAuthOptions,
  GoogleCredentials,
  HmacAuthOptions,
  OAuth2AuthOptions,
  OutgoingRequest,
  TokenSource,
} from "@daybook/transports";
