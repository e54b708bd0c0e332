"""From searches at several sizes to a closed-form family."""
