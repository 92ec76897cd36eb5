// Which page shows, and the two pages that go beyond the tutorial.
import { StrictMode, useState } from "react";
import { createRoot } from "react-dom/client";
import { Roster } from "roster-client";
import { RosterAcceptInvite, RosterMembers, RosterOrganizationSwitcher } from "roster-client/components";
import { RosterProvider } from "roster-client/react";
import type { User } from "../server/app.js";
import { api, Login, ROSTER_URL } from "./app.js";
import { Project, roster } from "./project.js";

function Organization() {
  const [id, setId] = useState<string>();
  return (
    <RosterProvider client={roster}>
      <RosterOrganizationSwitcher organization={id} onSwitch={({ organizationId }) => setId(organizationId)} />
      {id && <RosterMembers resource={id} />}
    </RosterProvider>
  );
}

const forInvites = new Roster({ url: ROSTER_URL, getToken: () => api("POST", "invite-token").then(({ token }) => token) });

const Invite = () => (
  <RosterProvider client={forInvites}>
    <RosterAcceptInvite inviteToken={location.hash.slice(1)} onAccept={() => location.replace("/")} />
  </RosterProvider>
);

function App({ signedIn }: { signedIn: User | null }) {
  const [user, setUser] = useState(signedIn);
  if (!user) return <Login onLogin={setUser} />;
  const pages = { "/organization": <Organization />, "/invite": <Invite /> };
  return (
    <>
      <header>
        <a href="/">Project</a>
        <a href="/organization">Organization</a>
        <button onClick={() => api("POST", "logout").then(() => setUser(null))}>Sign out {user.name}</button>
      </header>
      <main>{pages[location.pathname as keyof typeof pages] ?? <Project id={7} user={user.id} />}</main>
    </>
  );
}

const signedIn = await api<User>("GET", "me").catch(() => null);
createRoot(document.getElementById("app") as HTMLElement).render(<StrictMode><App signedIn={signedIn} /></StrictMode>);
