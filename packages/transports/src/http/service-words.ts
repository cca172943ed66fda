/** Many services answer 400 to everything, so their words count too. */
const signsOfEndpointFault = Object.values({
  refusedCredential:
    /\b(invalid|expired|missing|bad|unknown|revoked|wrong|no)[ _-]((api|access|auth|ingest|licen[cs]e)[ _-]?)?(token|credentials?|signature|auth\w*)\b/i,
  endedCredential: /\b(token|credentials?|key)[ _](is |has |was )?(expired|revoked|not valid)/i,
  apiKey: /\b(api|licen[cs]e|ingest(ion)?)[ _-]?key\b/i,
  noRight: /\b(unauthori[sz]ed|unauthenticated|not[ _]auth\w+|(permission|access)[ _]denied)\b/i,
  spentAllowance: /\b(quota|billing|payment required|rate[ _-]?limit\w*)\b/i,
  closedAccount:
    /\b(account|team|project|plan|subscription|webhook)[ _]((is|was|has|been) )*(suspended|disabled|inactive|expired|deleted)/i,
  missingPlace:
    /\b(user|channel|team)_not_found|\b(no|missing|unknown|invalid)[ _](org[ _]id|tenant|dataset|channel|webhook)\b/i,
  endedSlackHook: /\b(no_service|no_active_hooks|no_team|channel_is_archived|action_prohibited)\b/,
  wrongProtocol:
    /\b(content-(type|encoding)|media type|(missing|required|invalid|request)( [\w-]+)? header|https port)\b/i,
});

/** `body` is what was sent: words that a reply only repeats from it prove nothing. */
export function wordsBlameEndpoint(reason: string, body: string): boolean {
  return signsOfEndpointFault.some((sign) => {
    const words = sign.exec(reason)?.[0];
    return !!words && !body.includes(words);
  });
}
