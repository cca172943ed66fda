export * from "@daybook/integrations/react";
