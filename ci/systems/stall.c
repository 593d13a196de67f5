/* What a hung adapter waits for. It adds a byte to a file ten times a second, for two minutes, so
   the file shows whether it was started and whether it is still alive. */
#include <stdio.h>
#include <unistd.h>

int main(void) {
    FILE *heartbeat = fopen("heartbeat", "a");
    for (int beat = 0; heartbeat && beat < 1200; beat++) {
        fputc('.', heartbeat);
        fflush(heartbeat);
        usleep(100000);
    }
    return 0;
}
