// What a host's back end does with its service key. docs/connecting.md quotes this folder.

export function backend(url: string, serviceKey: string) {
  async function roster(query: string, variables: object) {
    const response = await fetch(url, {
      method: "POST",
      headers: { "Content-Type": "application/json", Authorization: `Bearer ${serviceKey}` },
      body: JSON.stringify({ query, variables }),
    });
    const { data, errors } = await response.json();
    if (errors) throw new Error(errors[0].extensions.code);
    return data;
  }

  async function signIn(email: string): Promise<{ token: string; user: { id: string } }> {
    const { sessionCreate } = await roster(
      `mutation ($email: String!) {
        sessionCreate(input: { email: $email }) { token user { id } userErrors { code } }
      }`,
      { email },
    );
    if (!sessionCreate.token) throw new Error(sessionCreate.userErrors[0].code);
    return sessionCreate;
  }

  async function may(userId: string, permission: string, resourceId: string): Promise<boolean> {
    const { check } = await roster(
      `query ($checks: [CheckInput!]!) { check(checks: $checks) { allowed } }`,
      { checks: [{ userId, permission, resourceId }] },
    );
    return check[0].allowed;
  }

  return { signIn, may };
}
