"""What only released programs and notebooks still call. Nothing else imports it."""
