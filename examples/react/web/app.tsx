// The front end before it has permissions: calling the back end, signing in and writing a note.
import { useActionState } from "react";
import type { User } from "../server/app.js";

export const ROSTER_URL = document.documentElement.dataset.rosterUrl;

export async function api<Reply = Record<string, string>>(method: string, path: string, body?: object): Promise<Reply> {
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(`/api/${path}`, { method, headers, body: JSON.stringify(body) });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

function useForm(send: (fields: object) => Promise<string>) {
  return useActionState((_: string, form: FormData) => send(Object.fromEntries(form)).catch(String), "");
}

export function Login({ onLogin }: { onLogin: (user: User) => void }) {
  const [problem, action] = useForm((fields) => api<User>("POST", "login", fields).then(onLogin).then(() => ""));
  return (
    <form action={action}>
      <label>Login <input name="login" placeholder="ada, ben or cy" /></label>
      <label>Password <input name="password" type="password" placeholder="demo" /></label>
      <button>Sign in</button>
      <output>{problem}</output>
    </form>
  );
}

export function NoteForm({ project }: { project: number }) {
  const [outcome, action] = useForm((fields) => api("PUT", `projects/${project}/note`, fields).then(() => "Saved."));
  return (
    <form action={action}>
      <label>Note <input name="text" /></label>
      <button>Save note</button>
      <output>{outcome}</output>
    </form>
  );
}
