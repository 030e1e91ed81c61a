"""csrc/checker.c as a module. It ends its process, so checking.py gives it one of its own."""

cdef extern from *:
    """
    #include <fcntl.h>
    #include <stdio.h>
    #include <stdlib.h>
    #include <unistd.h>

    static void print_facts(void);

    /* `atexit` would not do: Windows runs a library's handlers after it has flushed the streams. */
    #define exit(code) (print_facts(), exit(code))
    #define main checker_main
    #include "checker.c"
    #undef main
    #undef exit

    /* Prints, after the verdict, a line of what the checker has read. */
    static void print_facts(void)
    {
        printf("%d %lld %lld %lld %lld %lld ", family, axis[0].stretch, axis[1].stretch,
               axis[0].growth, axis[1].growth, tile);
        printf("%lld %lld %d %d %d %d %lld %lld %lld %s %s\\n", width, height, seen[TORUS],
               seen[MINIMIZE], seen[CONNECTED], template_rows > 0, bound, population, steps,
               symmetry, rule);
    }

    static void check_input(void)
    {
        char *arguments[] = {"checker", "-"};
    #ifdef O_BINARY /* Where a stream may be text, the input would end at a Ctrl-Z. */
        setmode(STDIN_FILENO, O_BINARY);
        setmode(STDOUT_FILENO, O_BINARY);
    #endif
        checker_main(2, arguments);
    }
    """
    void check_input()


def main():
    """Check the certificate on standard input, print the verdict, and end the process."""
    check_input()
