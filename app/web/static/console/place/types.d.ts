// What the checked modules use of the place that place.js describes.
export interface Place {
  id: string;
  kind: "organization" | "project";
  name: string;
  label: string;
  isProject: boolean;
  model: { hasGuests: boolean };
  roles: { key: string; name: string }[];
  viewerAccess: { invitableRoles: string[] };
  input: Record<string, string>;
}

export interface Closing {
  onClose: () => void;
}
