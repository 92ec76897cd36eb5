// Written by `npm run generate`. Don't edit it.
/** The paged fields of each type. */
export const lists = {
  Account: ["organizations","teams","projects"],
  Organization: ["projects","members","guestMembers","guests","invites","inviteLinks","deactivatedPeople","teams","directoryUsers","incomingOffers","outgoingOffers","auditEvents","billingLinks"],
  OrganizationMember: ["teams"],
  Project: ["members","teams","invites","inviteLinks","accessRequests","offers","auditEvents"],
  Query: ["organizations","accounts","events"],
  Team: ["members","projects"],
  Viewer: ["organizations","guestOrganizations","teams","projects","invites","accessRequests","notifications"],
  Webhook: ["attempts"],
};

/** Types with no id, which belong to the object that holds them. */
export const parts = ["Access","Directory","JoinPolicy","PersonAccess","RoleModel","Seats","Session","Usage"];
