// The frame around every page, and which page a route shows.
import { token, useQuery } from "./api.js";
import { useLive } from "./live.js";
import { NamePrompt } from "./name-prompt.js";
import { Account } from "./pages/account.js";
import { Billing } from "./pages/billing.js";
import { Dashboard } from "./pages/dashboard.js";
import { Enter } from "./pages/enter.js";
import { Inbox } from "./pages/inbox.js";
import { InvitePage } from "./pages/invite.js";
import { JoinPage } from "./pages/join.js";
import { PublicProject } from "./pages/public-project.js";
import { SignInPage, finishProviderSignIn } from "./pages/sign-in.js";
import { Place } from "./place/place.js";
import { route } from "./router.js";
import { TopBar } from "./top-bar.js";
import { Loaded, Toast, attempt } from "./ui.js";
import { html, render } from "./view.js";

const FRAME = `{
  signInOptions { productName mailCodes providerUrl }
  viewer { email returnUrl user { id name jobTitle } unreadNotificationCount canCreateOrganization }
}`;

function Page({ viewer, signInOptions: options }) {
  const { page, id, tab, token: secret } = route.use();
  if (page === "invite") {
    return html`<${InvitePage} key=${secret} ...${{ secret, viewer, options }} />`;
  }
  if (page === "join") return html`<${JoinPage} key=${secret} ...${{ secret, viewer, options }} />`;
  if (page === "billing") return html`<${Billing} secret=${secret} />`;
  if (page === "enter") return html`<${Enter} key=${secret} ...${{ secret, viewer }} />`;
  if (!viewer) {
    const Open = page === "projects" ? PublicProject : SignInPage;
    return html`<${Open} key=${id} ...${{ id, options }} />`;
  }
  if (page === "organizations" || page === "projects") {
    return html`<${Place} key=${id} kind=${page.slice(0, -1)} ...${{ id, tab, viewer }} />`;
  }
  const Chosen = { inbox: Inbox, account: Account }[page] ?? Dashboard;
  return html`<${Chosen} viewer=${viewer} />`;
}

function Console() {
  const frame = useQuery(FRAME);
  useLive("subscription { notificationReceived { id } }");
  useLive("subscription { viewerAccessChanged { resourceId } }");
  const viewer = token.use() && frame.data?.viewer;
  // Nothing of one person's is kept on the page for the next.
  const page = (data) => html`<${Page} ...${data} viewer=${viewer} />`;
  return html`<${TopBar} viewer=${viewer} options=${frame.data?.signInOptions} />
    <main>
      <${NamePrompt} viewer=${frame.loading ? null : viewer} />
      <${Loaded} query=${frame.loading ? {} : frame}>${page}<//>
    </main>
    <${Toast} />`;
}

await attempt(finishProviderSignIn)();
render(html`<${Console} />`, document.getElementById("console"));
