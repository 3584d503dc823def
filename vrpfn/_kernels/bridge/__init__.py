"""From records to memory and back."""
