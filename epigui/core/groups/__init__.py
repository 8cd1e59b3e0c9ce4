"""Ages, districts or risk groups: who they are, and how often they meet."""
