// Where an invite mail leads.
import { mutate, signOut, useQuery } from "../api.js";
import { Logo } from "../brand.js";
import { IS_EMBEDDED } from "../host.js";
import { go, linkTo } from "../router.js";
import { Form, Loaded, Title, attempt, say } from "../ui.js";
import { html, useEffect } from "../view.js";
import { day } from "../words.js";
import { SignIn } from "./sign-in.js";

const PREVIEW = `query ($token: String!) {
  invitePreview(token: $token) {
    roleName status expiresAt organizationName projectName invitedByName isForViewer
  }
}`;
const SIGNED_IN_TO_ACCEPT = "roster.console.accepting";

const ENDED = {
  EXPIRED: ["This invite has expired", "Ask the sender to send it again."],
  CANCELLED: [
    "This invite was cancelled",
    "Ask the sender for a new one if you still need access.",
  ],
  DECLINED: [
    "This invite was declined",
    "Ask the sender for a new one if you have changed your mind.",
  ],
};

export async function accept(which, onAccepted) {
  const { project, organization } = await mutate(
    "inviteAccept",
    which,
    "project { id name } organization { id name }",
  );
  say(`You have joined ${(project ?? organization).name}.`);
  if (IS_EMBEDDED) return onAccepted({ project, organization });
  sessionStorage.removeItem(SIGNED_IN_TO_ACCEPT);
  go(project ? linkTo("project", project.id) : linkTo("organization", organization.id), {
    replace: true,
  });
}

function Offer({ invite, secret, viewer, options, onAccepted }) {
  const isUsed = invite.status === "ACCEPTED";
  useEffect(() => {
    if (IS_EMBEDDED) return;
    if (!viewer) sessionStorage.setItem(SIGNED_IN_TO_ACCEPT, secret.slice(-8));
    else if (
      invite.isForViewer &&
      sessionStorage.getItem(SIGNED_IN_TO_ACCEPT) === secret.slice(-8)
    ) {
      attempt(() => accept({ token: secret }))();
    }
  }, [invite.isForViewer]);

  // Around an element, signing in and out is up to the host.
  let next = html`<p>Sign in with the invited address to ${isUsed ? "open it" : "accept"}.</p>
    ${!IS_EMBEDDED && html`<${SignIn} options=${options} inviteToken=${!isUsed && secret} />`}`;
  if (viewer && !invite.isForViewer) {
    next = html`<${Form} onSubmit=${signOut} action=${!IS_EMBEDDED && "Sign in with another address"}>
      <p class="problem" role="alert">
        This invite is for another address. You are signed in${viewer.email && ` as ${viewer.email}`}.
      </p>
    <//>`;
  } else if (viewer) {
    next = html`<${Form} onSubmit=${() => accept({ token: secret }, onAccepted)} action=${isUsed ? "Open" : "Accept"} />
      ${
        !isUsed &&
        html`<button class="plain" onClick=${attempt(() => mutate("inviteDecline", { token: secret }))}>Decline</button>`
      }`;
  }
  return html`<${Title}>Join <bdi>${invite.projectName ?? invite.organizationName}</bdi><//>
    <p>
      ${invite.invitedByName ? html`<strong><bdi>${invite.invitedByName}</bdi></strong> invited you` : "You are invited"} as${" "}
      <strong>${invite.roleName}</strong>${invite.projectName && `, at ${invite.organizationName}`}.
    </p>
    <p class="quiet">${isUsed ? "It has already been accepted." : `The invite lasts until ${day(invite.expiresAt)}.`}</p>
    ${next}`;
}

export function InvitePage(given) {
  const query = useQuery(PREVIEW, { token: given.secret });
  function show({ invitePreview: invite }) {
    const ended = invite
      ? ENDED[invite.status]
      : [
          "This link no longer works",
          "If the invite was sent again, use the link in the newest mail.",
        ];
    return ended
      ? html`<${Title}>${ended[0]}<//><p>${ended[1]}</p>`
      : html`<${Offer} invite=${invite} ...${given} />`;
  }
  return html`<section class="card narrow"><${Logo} /><${Loaded} query=${query}>${show}<//></section>`;
}
