// The viewer's notifications.
import { mutate } from "../api.js";
import { List, PAGE, page, useList } from "../lists.js";
import { Title, attempt } from "../ui.js";
import { html } from "../view.js";
import { time } from "../words.js";

const INBOX = `query ($after: String, $unreadOnly: Boolean) { parent: viewer {
  list: notifications(${PAGE}, unreadOnly: $unreadOnly) ${page("id text url createdAt readAt")}
} }`;

export function Notifications({ unreadOnly = false }) {
  const list = useList(INBOX, { unreadOnly });
  function row({ id, text, url, createdAt, readAt }) {
    const markRead = attempt(() => mutate("notificationsMarkRead", { notificationIds: [id] }));
    return html`<li key=${id} class=${readAt ? "" : "unread"}>
      <div class="grow">
        ${url ? html`<a href=${url} onClick=${markRead}>${text}</a>` : text}
        <div class="quiet">${time(createdAt)}</div>
      </div>
      ${!readAt && html`<button class="plain" onClick=${markRead}>Mark as read</button>`}
    </li>`;
  }
  return html`<${List} list=${list} empty="You are all caught up.">
    <ul class="rows">${list.nodes.map(row)}</ul>
  <//>`;
}

export const Inbox = ({ viewer }) =>
  html`<div class="bar">
      <${Title}>Inbox<//>
      ${
        viewer.unreadNotificationCount > 0 &&
        html`<button onClick=${attempt(() => mutate("notificationsMarkRead", {}))}>Mark all as read</button>`
      }
    </div>
    <section class="card"><${Notifications} /></section>`;
