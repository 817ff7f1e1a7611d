include: "workflow/Snakefile"


# An included file cannot set the default target, and a module must leave its parent's alone.
if STANDALONE:

    rule default:
        default_target: True
        input:
            rules.reproduce.input,
