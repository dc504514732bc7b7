"""Problems, structures, designs and problem files."""
