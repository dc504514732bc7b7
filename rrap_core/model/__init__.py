"""What a problem is: subsystems, options, laws, designs and fronts."""
