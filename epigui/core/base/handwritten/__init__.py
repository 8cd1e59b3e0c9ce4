"""The TOML files that people write by hand: models, diseases, designs and lessons."""
