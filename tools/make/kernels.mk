# The sweeps unroll their loops so that values need not move between registers from cell to cell.
# GCC drops those moves only with -fweb. Other compilers do not know that flag.
WEB_FLAG = $(call once,WEB_FLAG,$(CC) -fweb -Werror -E - < /dev/null > /dev/null 2>&1 && echo -fweb)
$(foreach folder,ppm models/spin models/ten_moment,$(BUILD)/src/$(folder)/%.o): \
  private SH_CFLAGS += $(WEB_FLAG)
